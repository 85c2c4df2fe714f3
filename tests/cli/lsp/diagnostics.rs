//! Diagnostics, their quick fixes, and formatting.

use serde_json::json;

use super::editor::{Editor, codes, list};

#[test]
fn diagnostics_are_those_of_the_compiler_and_follow_each_edit() {
    let mut editor = Editor::new();
    let text = "files video, video\nvidoe < 1,5\nreads 0\nvideo < 3\n";
    let shown = editor.show(text);
    let run = editor.sandbox.pipe(text, "compile - --diagnostics json");
    assert_eq!(shown.len(), run.stderr.matches("\"code\"").count());
    for diagnostic in &shown {
        let message = diagnostic["message"].as_str().unwrap().lines().next().unwrap();
        assert!(run.stderr.contains(message), "{message}");
    }
    assert_eq!(shown[0]["relatedInformation"][0]["message"], "first here");
    assert_eq!([&shown[0]["severity"], &shown.last().unwrap()["severity"]], [1, 2]);
    assert!(editor.show("files video\nvideo <= 3\n").is_empty());
}

#[test]
fn positions_are_right_whatever_comes_before() {
    let mut editor = Editor::new();
    for before in [
        "files '😀', é\r\n\r\n'😀' + é + ",
        "files '😀'\r'😀' + ",
        "\u{FEFF}files a; a + ",
        "files e\u{301}\n# \u{2028} \u{85}\n\te\u{301} + ",
        "```srr\r\nfiles a\r\na + ",
    ] {
        let end = if before.starts_with('`') { "\r\n```\r\n" } else { "" };
        let shown = editor.show(&format!("{before}missing <= 1{end}"));
        assert_eq!(codes(&shown), ["srr::unknown_name"], "{before:?}");
        assert_eq!(editor.text_at(&shown[0]["range"]), "missing", "{before:?}");
    }
}

#[test]
fn columns_count_in_the_first_encoding_that_both_know() {
    for (offered, chosen, column) in [
        (json!(["utf-8", "utf-16"]), "utf-8", 15),
        (json!(["latin-1", "utf-32"]), "utf-32", 12),
        (json!(["utf-16", "utf-8"]), "utf-16", 13),
        (json!(7), "utf-16", 13),
    ] {
        let mut editor = Editor::start();
        let server = editor.initialize(json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(server["positionEncoding"], chosen);
        let shown = editor.show("files '😀';  missing <= 1");
        assert_eq!(shown[0]["range"]["start"], json!({ "line": 0, "character": column }));
    }
}

#[test]
fn each_hint_is_a_fix_that_removes_its_diagnostic() {
    let cases: &[(&str, &[&str])] = &[
        ("files video; vidoe <= 1", &["files video; video <= 1"]),
        ("files 'a-b'; a-b <= 1", &["files 'a-b'; \"a-b\" <= 1"]),
        ("files my-clip; total <= 1", &["files \"my-clip\"; total <= 1"]),
        ("files total, a; each <= 1", &["files \"total\", a; each <= 1"]),
        ("files a, any; each <= 1", &["files a, \"any\"; each <= 1"]),
        ("files 2; totl <= 1", &["files 2; total <= 1"]),
        ("l1 <= 1,5", &["l1 <= 1.5"]),
        ("l1 <= 1,500", &["l1 <= 1_500", "l1 <= 1.500"]),
        ("l1 <= 1 500", &["l1 <= 1_500"]),
        ("l1 < 2", &["l1 <= 2"]),
        ("headroom 20%; l1 >= 5", &["headroom 20%; l1 <= 5"]),
        ("files s[01-12]; each <= 1", &["files s[01..12]; each <= 1"]),
        ("l1 =< 2", &["l1 <= 2"]),
        ("l1 <= 2, l2 <= 1", &["l1 <= 2; l2 <= 1"]),
        ("2 * (l1 + l2 <= 2", &["2 * (l1 + l2) <= 2"]),
        ("files 'a\r\ntotal <= 1", &["files 'a'\r\ntotal <= 1"]),
        ("l1 <= 1; headroom 20", &["l1 <= 1; headroom 20%"]),
        ("l1 <= 1; tolerat 1", &["l1 <= 1; tolerate 1"]),
        ("l1 <= 1 reads 2", &["l1 <= 1; reads 2"]),
        ("l1 <= 1; storage = 2", &["l1 <= 1; storage 2"]),
        ("l1 <= 1; surge 3 of l1", &["l1 <= 1; surge of l1 = 3"]),
        ("l1 <= 1; nodes 2; minimize lod", &["l1 <= 1; nodes 2; minimize load"]),
        ("l[1..2] <= 1", &["total of l[1..2] <= 1", "each of l[1..2] <= 1"]),
        (
            "group g = l1; g <= 1",
            &["group g = l1; total of g <= 1", "group g = l1; each of g <= 1"],
        ),
        ("group hot = l1; each of hto <= 1", &["group hot = l1; each of hot <= 1"]),
        ("l1 <= 1; nodes web; rack r = wbe", &["l1 <= 1; nodes web; rack r = web"]),
        ("let e1 = 2; l1 <= 2e1", &["let e1 = 2; l1 <= 2*e1", "let e1 = 2; l1 <= 20"]),
        ("files web[1..2]; each of wbe[1..2] <= 1", &["files web[1..2]; each of web[1..2] <= 1"]),
        ("let k = 5; l1 >= k", &["let k = 5; l1 <= k"]),
        ("l1 <= 1,000,000.5", &["l1 <= 1_000_000.5"]),
        ("l1 <= 1 000 000 # x", &["l1 <= 1_000_000 # x"]),
        ("l1 <= 1; field 6", &["l1 <= 1; field 5", "l1 <= 1; field 7"]),
        // Any fix for these would be a guess, or an error itself.
        ("files a, b; b <= 5 <= a", &[]),
        ("l1 <= 1.200,50", &[]),
        ("l1 <= 1; headroom 1.2", &[]),
        ("demand 'a.csv with window = 60", &[]),
        ("group g = l1; point g = 1", &[]),
        ("group g = l1; l1 <= 1; capacity g", &[]),
    ];
    let mut editor = Editor::new();
    for (text, fixed) in cases {
        assert!(!editor.show(text).is_empty(), "{text}");
        assert_eq!(editor.fixed_texts(), *fixed, "{text}");
        for text in *fixed {
            assert_eq!(codes(&editor.show(text)), [""; 0], "{text}");
        }
    }
}

#[test]
fn of_two_readings_neither_is_preferred() {
    let mut editor = Editor::new();
    let shown = editor.show("l1 <= 1,5\nl2 <= 1,500");
    for (diagnostic, preferred) in shown.iter().zip([vec![true], vec![false, false]]) {
        let response = editor.ask("codeAction", json!({ "range": diagnostic["range"] }));
        let flags: Vec<_> =
            list(&response["result"]).iter().map(|own| own["isPreferred"] == true).collect();
        assert_eq!(flags, preferred);
    }
    let other_kind = json!({ "range": shown[0]["range"], "context": { "only": ["refactor"] } });
    assert_eq!(editor.ask("codeAction", other_kind)["result"], json!([]));
}

#[test]
fn formatting_is_that_of_the_command_and_keeps_line_ends() {
    let mut editor = Editor::new();
    editor.show("files  '😀',b;total≤2 # é\r\nreads 2\r\n");
    let edits = editor.result("formatting");
    let tidy = editor.edited(&edits);
    assert_eq!(tidy, editor.sandbox.pipe(&editor.text, "fmt -").stdout);
    assert!(tidy.starts_with("files \"😀\", b\r\ntotal <= 2"));
    editor.show(&tidy);
    assert_eq!(editor.result("formatting"), json!([]));
    for broken in ["l1+l2 <=", "l1+l2<=1\0\0\0\0"] {
        editor.show(broken);
        assert!(editor.result("formatting").is_null());
    }
}
