//! The hint on the first line.

use serde_json::json;

use super::editor::{Editor, codes};

const HARD: &str = "files 12; total <= 23; each <= 9; l1 + l2 <= 11";

#[test]
fn the_first_line_ends_in_the_answer() {
    let mut editor = Editor::new();
    for (text, label) in [
        ("files 3 # 😀\r\ntotal <= 4", "7 nodes, optimal"),
        ("l1 <= 7; nodes 2; minimize load", "peak load 3.5, optimal"),
        ("files 2; each <= 1; nodes 2; storage 2; minimize storage", "total size 2, optimal"),
        ("l1 + l2 <= 5; nodes 7", "8 nodes, optimal, over budget"),
        ("files 5; total <= 1; nodes 2; storage 2", "no placement exists"),
    ] {
        editor.show(text);
        let hints = editor.result("inlayHint");
        assert_eq!(hints[0]["label"], label);
        let end = text.lines().next().unwrap().encode_utf16().count();
        assert_eq!(hints[0]["position"], json!({ "line": 0, "character": end }));
        assert_eq!(editor.result("codeLens")[0]["command"]["title"], label);
    }
    editor.show("l1 <= ");
    assert_eq!(editor.result("inlayHint"), json!([]));
}

#[test]
fn an_open_answer_is_not_called_optimal() {
    let mut editor = Editor::new();
    editor.show("files 1000; total <= 4");
    let hint = &editor.result("inlayHint")[0];
    assert!(hint["label"].as_str().unwrap().contains("nodes, lower bound 1,0"), "{hint}");
}

#[test]
fn too_few_nodes_are_an_error_on_their_statement() {
    let mut editor = Editor::new();
    assert!(editor.show("l1 + l2 <= 5\nnodes 7").is_empty());
    let later = editor.next_diagnostics();
    assert_eq!(codes(&later), ["srr::over_budget"]);
    assert_eq!(editor.text_at(&later[0]["range"]), "nodes 7");
}

#[test]
fn an_edit_ends_the_search_and_its_answer_is_never_shown() {
    let mut editor = Editor::new();
    editor.show(HARD);
    let outdated = editor.send_question("inlayHint", json!({}));
    let cancelled = editor.send_question("inlayHint", json!({}));
    editor.notify("$/cancelRequest", json!({ "id": cancelled }));
    editor.show("l1 + l2 <= 5");
    assert_eq!(editor.response(cancelled)["error"]["code"], -32800);
    assert_eq!(editor.response(outdated)["result"], json!([]));
    assert_eq!(editor.result("inlayHint")[0]["label"], "8 nodes, optimal");
}

#[test]
fn an_editor_that_can_refresh_is_told_when_to() {
    let mut editor = Editor::start();
    let server = editor.initialize(json!({
        "textDocument": { "inlayHint": {} },
        "workspace": { "inlayHint": { "refreshSupport": true } },
    }));
    assert!(server["codeLensProvider"].is_null());
    editor.show("l1 + l2 <= 5\n\n");
    editor.receive(|message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(editor.result("inlayHint")[0]["label"], "8 nodes, optimal");
    let later = json!({ "line": 1, "character": 0 });
    let response = editor.ask("inlayHint", json!({ "range": { "start": later, "end": later } }));
    assert_eq!(response["result"], json!([]));
}
