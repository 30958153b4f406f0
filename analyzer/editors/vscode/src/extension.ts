import { commands, type ExtensionContext, type OutputChannel, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
// Starts and stops take turns, so that two quick changes of the setting leave one server.
let turn: Promise<void> = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  const log: OutputChannel = window.createOutputChannel("Pleach");
  const restart = (): Promise<void> => {
    turn = turn.then(stop).then((): Promise<void> => start(log));
    return turn;
  };
  context.subscriptions.push(
    log,
    commands.registerCommand("pleach.restart", restart),
    workspace.onDidChangeConfiguration((change): void => {
      if (change.affectsConfiguration("pleach.path")) {
        void restart();
      }
    }),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return turn.then(stop);
}

async function start(log: OutputChannel): Promise<void> {
  const command: string = workspace.getConfiguration("pleach").get<string>("path") || "pleach";
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "imp" }));
  client = new LanguageClient(
    "pleach",
    "Pleach",
    { command, args: ["lsp"] },
    { documentSelector, outputChannel: log },
  );
  try {
    await client.start();
  } catch {
    client = undefined;
    void window.showErrorMessage(
      `Cannot start "${command} lsp". Install Pleach, or set pleach.path to its binary.`,
    );
  }
}

async function stop(): Promise<void> {
  const running: LanguageClient | undefined = client;
  client = undefined;
  // A server that has crashed cannot be stopped, and must not block the next one.
  await running?.dispose().catch((): void => undefined);
}
