//! What the editor says of itself when it starts the server, and what the server offers in turn.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value, json};

use super::buffer::Encoding;
use super::features::TOKEN_TYPES;
use super::uri;

pub struct Client {
    pub encoding: Encoding,
    /// Where the paths in a buffer with no file start from.
    pub root: PathBuf,
    pub shows_inlay_hints: bool,
    /// Whether it asks for the hints again when told to.
    pub refreshes_inlay_hints: bool,
}

impl Client {
    /// Whatever is missing or malformed counts as not offered.
    pub fn new(params: &Value) -> Self {
        let offered = &params["capabilities"];
        let encodings = offered["general"]["positionEncodings"].as_array().into_iter().flatten();
        let mut known = encodings.filter_map(|name| Encoding::deserialize(name).ok());
        let root = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str());
        Self {
            encoding: known.next().unwrap_or_default(),
            root: root.and_then(uri::to_path).unwrap_or_else(|| PathBuf::from(".")),
            shows_inlay_hints: offered["textDocument"]["inlayHint"].is_object(),
            refreshes_inlay_hints: offered["workspace"]["inlayHint"]["refreshSupport"] == true,
        }
    }

    /// The answer to `initialize`.
    pub fn server_description(&self) -> Value {
        const WHOLE_TEXT: u8 = 1;
        let mut capabilities = json!({
            "positionEncoding": self.encoding,
            "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT, "save": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "completionProvider": { "triggerCharacters": ["\""] },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": { "prepareProvider": true },
            "documentFormattingProvider": true,
            "inlayHintProvider": true,
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": [] },
                "full": true,
            },
        });
        // An editor that shows both would show the answer twice.
        if !self.shows_inlay_hints {
            capabilities["codeLensProvider"] = json!({ "resolveProvider": false });
        }
        let server = json!({ "name": "srr", "version": env!("CARGO_PKG_VERSION") });
        json!({ "capabilities": capabilities, "serverInfo": server })
    }
}
