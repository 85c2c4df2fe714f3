//! Hover, definition, references and rename.

use serde_json::json;

use super::editor::Editor;
use crate::editors::words_of_grammar;

const SPEC: &str = "\
files front, clip[1..3]; group hot = clip[1..2]
let busy = 800; let third = busy / 3
front + clip2 <= busy; total of hot <= third; clip3 <= 10 # busy
nodes web[1..4]; rack east = web[1..2]; rack west = web3, web4
capacity 500; storage 4; storage of web3 = 8; size of hot = 2
";

/// The spec with the cursor before the first place that has a text.
fn at(text: &str) -> String {
    assert!(SPEC.contains(text), "{text}");
    SPEC.replacen(text, &format!("‸{text}"), 1)
}

#[test]
fn hover_gives_values_peaks_and_meanings() {
    let mut editor = Editor::new();
    for (place, expected) in [
        ("busy / 3", "constant busy = 800"),
        ("third;", "constant third = 800/3 ≈ 266.7"),
        ("front +", "file front\npeak rate 800\nsize 1"),
        ("clip[1..3]", "3 files: `clip1`, `clip2` and `clip3`\npeak rate from 10 to 800/3"),
        ("hot <=", "group hot\n2 files: `clip1` and `clip2`"),
        ("web3 =", "node web3\ncapacity 500, storage 8, in the rack west"),
        ("east", "rack east\n2 nodes: `web1` and `web2`"),
        ("storage 4", "What one node holds"),
        ("500", "The rate that one node serves"),
        ("total", "The sum of the rates"),
        ("<= third", "A constraint"),
    ] {
        assert!(editor.show(&at(place)).is_empty());
        let contents = &editor.result("hover")["contents"];
        assert!(contents["value"].as_str().unwrap().starts_with(expected), "{contents}");
        assert_eq!(contents["kind"], "plaintext");
    }
    editor.show(&at("busy\nnodes"));
    assert!(editor.result("hover").is_null());
    editor.show("files storage\nstorage ‸= 1");
    assert!(editor.result("hover").to_string().contains("A constraint"));
}

#[test]
fn names_are_known_in_a_spec_with_errors() {
    let mut editor = Editor::new();
    assert!(!editor.show("let k = 2^3\nl1 <= ‸k + missing\nl2 <=").is_empty());
    assert_eq!(editor.result("hover")["contents"]["value"], "constant k = 8");
    editor.show("let k = 2\nl1 <= 3‸k + # k");
    let found = editor.result("references");
    assert_eq!(editor.marked(&found), "let «k» = 2\nl1 <= 3«k» + # k");
}

#[test]
fn a_name_leads_to_its_definition_and_its_mentions() {
    let mut editor = Editor::new();
    for (text, definition, references) in [
        ("let k = 2; l[‸k] <= k", "let «k» = 2; l[k] <= k", "let k = 2; l[«k»] <= «k»"),
        (
            "files s[1..3]; s2‸ <= 1; each of s[2..3] <= 2; s1 <= 1",
            "files «s[1..3]»; s2 <= 1; each of s[2..3] <= 2; s1 <= 1",
            "files s[1..3]; «s2» <= 1; each of «s[2..3]» <= 2; s1 <= 1",
        ),
        (
            "files a; group a = a; nodes a; total of ‸a + a <= 1",
            "files a; group «a» = a; nodes a; total of a + a <= 1",
            "files a; group a = a; nodes a; total of «a» + a <= 1",
        ),
        ("files 2; ‸λ₁ + l_1 <= 1", "files «2»; λ₁ + l_1 <= 1", "files 2; «λ₁» + «l_1» <= 1"),
    ] {
        editor.show(text);
        let found = editor.result("definition");
        assert_eq!(editor.marked(&found), definition);
        let found = editor.ask("references", json!({ "context": { "includeDeclaration": false } }));
        assert_eq!(editor.marked(&found["result"]), references);
    }
    editor.show("let k = 2; l1 <= ‸k");
    for method in ["references", "documentHighlight"] {
        let found = editor.result(method);
        assert_eq!(editor.marked(&found), "let «k» = 2; l1 <= «k»");
    }
}

#[test]
fn a_rename_changes_each_mention_and_nothing_else() {
    let mut editor = Editor::new();
    for (text, name, renamed) in [
        ("let ‸k = 2 # k\r\nfiles k; total <= 2k", "n", "let n = 2 # k\r\nfiles n; total <= 2n"),
        (
            "files '😀', a; ‸a + 'a' + '😀' <= 1",
            "a b",
            r#"files '😀', "a b"; "a b" + "a b" + '😀' <= 1"#,
        ),
        ("files ‸a; a <= 1", "total", r#"files "total"; "total" <= 1"#),
        ("files ‸a; a <= 1", "'x y'", r#"files "x y"; "x y" <= 1"#),
        ("files l1; ‸λ₁ <= 1", "video", "files video; video <= 1"),
        ("files ‸a; group a = a; each of a <= 1", "b", "files b; group a = b; each of a <= 1"),
        ("files ‸s[1..2], s; s2 + s[1] + s <= 1", "t", "files t[1..2], s; t2 + t[1] + s <= 1"),
        ("l1 <= 1; nodes a, b; rack r = ‸a, b", "c", "l1 <= 1; nodes c, b; rack r = c, b"),
    ] {
        editor.show(text);
        assert!(editor.result("prepareRename")["placeholder"].is_string());
        let response = editor.ask("rename", json!({ "newName": name }));
        assert_eq!(editor.edited(&response["result"]["changes"][&editor.uri]), renamed);
    }
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let mut editor = Editor::new();
    editor.write("rates.csv", "time,a,b\n9:00,1,2\n");
    for (text, name, reason) in [
        ("files ‸a, b; total <= 1", "b", "declared twice"),
        ("files a, b; let ‸k = 1; total <= k", "a", "both a file and a constant"),
        ("files a, b; group ‸g = b; total of a <= 1; each <= 2", "a", "means something else"),
        ("let ‸k = 1; l1 <= 2k", "e3", "two ways"),
        ("files s[1..2]; ‸s1 + s2 <= 1", "t", "`s[1..2]` stands for this name too"),
        ("‸l1 <= 1", "a", "not defined by name"),
        ("demand 'rates.csv'; surge of ‸a = 1", "c", "not defined by name"),
        ("files ‸a, b; demand 'rates.csv'", "c", "with that name"),
        ("files ‸a\na <= (", "b", "syntax errors"),
        ("files ‸a; a <= 1", "", "name"),
        ("files ‸a; a <= 1", "b\nc", "name"),
        ("files a; a <= ‸1", "b", "no name here"),
    ] {
        editor.show(text);
        let response = editor.ask("rename", json!({ "newName": name }));
        let message = response["error"]["message"].as_str().unwrap_or_default();
        assert!(message.contains(reason), "{text}: {response}");
    }
}

#[test]
fn colours_tell_names_from_keywords() {
    let mut editor = Editor::start();
    let server = editor.initialize(json!({}));
    let types = &server["semanticTokensProvider"]["legend"]["tokenTypes"];
    editor.show("files size, '😀' # let 2\r\nlet k = 1_0; size 2k; demand '#'");
    let data: Vec<usize> =
        serde_json::from_value(editor.result("semanticTokens/full")["data"].clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let mut tokens = Vec::new();
    for token in data.chunks(5) {
        line += token[0];
        column = if token[0] == 0 { column + token[1] } else { token[1] };
        let [start, end] =
            [column, column + token[2]].map(|own| json!({ "line": line, "character": own }));
        let text = editor.text_at(&json!({ "start": start, "end": end }));
        tokens.push(format!("{text}:{}", types[token[3]].as_str().unwrap()));
    }
    let expected = "files:keyword size:variable '😀':variable # let 2:comment let:keyword \
                    k:enumMember 1_0:number size:keyword 2:number k:enumMember demand:keyword \
                    '#':string";
    assert_eq!(tokens.join(" "), expected);
}

#[test]
fn every_word_of_the_grammar_is_explained() {
    let mut editor = Editor::new();
    for word in words_of_grammar(true).union(&words_of_grammar(false)) {
        editor.show(&format!("‸{word} ?"));
        assert!(editor.result("hover").is_object(), "{word}");
    }
}
