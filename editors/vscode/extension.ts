import { window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const command = workspace.getConfiguration("srr").get<string>("path", "srr");
  const starting = new LanguageClient(
    "srr",
    "srr",
    { command, args: ["lsp"] },
    // An old version in a diff has no folder, so its paths would be reported as missing.
    { documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "srr" })) },
  );
  try {
    await starting.start();
    client = starting;
  } catch {
    void window.showErrorMessage("srr did not start. Install it, or give its path in the setting srr.path.");
  }
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
