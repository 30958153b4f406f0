//! What the server says of itself.

use gen_lsp_types::{self as lsp, Notification};

use crate::{
    positions::Encoding,
    preferences::Preferences,
    requests::{fixes, tokens},
};

/// The result of `initialize`.
pub(crate) fn introduction(preferences: &Preferences) -> lsp::InitializeResult {
    let mut capabilities = for_every_client();
    capabilities.position_encoding = Some(match preferences.encoding {
        Encoding::Utf8 => lsp::PositionEncodingKind::UTF8,
        Encoding::Utf16 => lsp::PositionEncodingKind::UTF16,
    });
    if preferences.pulls_diagnostics {
        let options =
            lsp::DiagnosticOptions { inter_file_dependencies: true, ..Default::default() };
        capabilities.diagnostic_provider = Some(options.into());
    }
    if preferences.prepares_renames {
        let options = lsp::RenameOptions { prepare_provider: Some(true), ..Default::default() };
        capabilities.rename_provider = Some(options.into());
    }
    if preferences.action_literals {
        let code_action_kinds = Some(vec![lsp::CodeActionKind::QuickFix]);
        let options = lsp::CodeActionOptions { code_action_kinds, ..Default::default() };
        capabilities.code_action_provider = Some(options.into());
    } else if preferences.applies_edits {
        let commands = vec![fixes::APPLY_COMMAND.into()];
        capabilities.code_action_provider = Some(true.into());
        capabilities.execute_command_provider =
            Some(lsp::ExecuteCommandOptions { commands, ..Default::default() });
    }
    let version = Some(env!("CARGO_PKG_VERSION").into());
    let server_info = Some(lsp::ServerInfo { name: "pleach".into(), version });
    lsp::InitializeResult { capabilities, server_info }
}

fn for_every_client() -> lsp::ServerCapabilities {
    let synchronisation = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Incremental),
        save: Some(true.into()),
        ..Default::default()
    };
    let signature_help = lsp::SignatureHelpOptions {
        trigger_characters: Some(vec!["(".into(), ",".into()]),
        ..Default::default()
    };
    let semantic_tokens = lsp::SemanticTokensOptions {
        legend: tokens::legend(),
        full: Some(true.into()),
        range: Some(true.into()),
        ..Default::default()
    };
    let workspace_folders = Some(lsp::WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(true.into()),
    });
    lsp::ServerCapabilities {
        text_document_sync: Some(synchronisation.into()),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        document_highlight_provider: Some(true.into()),
        rename_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        workspace_symbol_provider: Some(true.into()),
        completion_provider: Some(lsp::CompletionOptions::default()),
        signature_help_provider: Some(signature_help),
        semantic_tokens_provider: Some(semantic_tokens.into()),
        document_formatting_provider: Some(true.into()),
        workspace: Some(lsp::WorkspaceOptions { workspace_folders, ..Default::default() }),
        ..Default::default()
    }
}

/// Asks the client to say when a program changes on the disk.
pub(crate) fn file_watcher() -> serde_json::Result<lsp::RegistrationParams> {
    let glob_pattern = lsp::GlobPattern::Pattern("**/*.imp".into());
    let watchers = vec![lsp::FileSystemWatcher { glob_pattern, kind: None }];
    let options = lsp::DidChangeWatchedFilesRegistrationOptions { watchers };
    let registration = lsp::Registration {
        id: "imp".into(),
        method: lsp::DidChangeWatchedFilesNotification::METHOD.as_str().into(),
        register_options: Some(serde_json::to_value(options)?),
    };
    Ok(lsp::RegistrationParams { registrations: vec![registration] })
}
