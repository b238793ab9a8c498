//! The language server: a layer on the engine that speaks the Language Server Protocol on standard input and output.
//!
//! This thread reads messages and answers those that need no proof. Proofs run on other threads, and the next edit
//! cancels them.

mod analysis;
mod documents;
mod highlighting;
mod names;
mod places;

use std::io::ErrorKind;

use analysis::Analysis;
use documents::Documents;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{
    CompletionOptions, HoverProviderCapability, OneOf, SemanticTokensFullOptions, SemanticTokensOptions,
    ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions, Url,
};
use serde_json::{Value, json};

use crate::STACK_SIZE;
use crate::cli::Exit;
use crate::report::write_error;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Uninitialized,
    Serving,
    ShutDown,
}

type Refusal = (ErrorCode, String);

fn send(message: impl Into<Message>) {
    // If the editor has gone, the end of the input stops the server.
    _ = message.into().write(&mut std::io::stdout().lock());
}

fn respond(id: RequestId, answer: Result<Value, Refusal>) {
    send(match answer {
        Ok(result) => Response::new_ok(id, result),
        Err((code, message)) => Response::new_err(id, code as i32, message),
    });
}

fn in_background(work: impl FnOnce() + Send + 'static) {
    if let Err(error) = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work) {
        write_error(&format!("cannot start a thread: {error}"));
    }
}

pub(crate) fn serve(budget: u64) -> Exit {
    let (mut documents, mut phase, mut input) = (Documents::new(budget), Phase::Uninitialized, std::io::stdin().lock());
    loop {
        match Message::read(&mut input) {
            Ok(Some(Message::Request(request))) => handle_request(&documents, &mut phase, request),
            Ok(Some(Message::Notification(note))) if note.method == told::Exit::METHOD => break,
            Ok(Some(Message::Notification(note))) if phase == Phase::Serving => {
                if let Err(error) = handle_notification(&mut documents, note) {
                    write_error(&format!("a notification is malformed: {error}"));
                }
            }
            Ok(Some(_)) => {}
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                write_error(&format!("a message is skipped: {error}"))
            }
            Ok(None) | Err(_) => break,
        }
    }
    if phase == Phase::ShutDown { Exit::Success } else { Exit::Failure }
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(lsp_types::SaveOptions::default().into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: highlighting::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions::default()),
        semantic_tokens_provider: Some(tokens.into()),
        ..Default::default()
    }
}

fn handle_notification(
    documents: &mut Documents,
    Notification { method, params }: Notification,
) -> serde_json::Result<()> {
    match method.as_str() {
        told::DidOpenTextDocument::METHOD => documents.open(serde_json::from_value(params)?),
        told::DidChangeTextDocument::METHOD => documents.change(serde_json::from_value(params)?),
        told::DidCloseTextDocument::METHOD => documents.close(&serde_json::from_value(params)?),
        told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => documents.reread_imports(),
        _ => {}
    }
    Ok(())
}

fn handle_request(documents: &Documents, phase: &mut Phase, request: Request) {
    let answer = match (*phase, request.method.as_str()) {
        (Phase::Uninitialized, asked::Initialize::METHOD) => {
            *phase = Phase::Serving;
            let info = json!({ "name": "dolp", "version": env!("CARGO_PKG_VERSION") });
            Ok(json!({ "capabilities": capabilities(), "serverInfo": info }))
        }
        (Phase::Uninitialized, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".to_owned())),
        (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server is shut down".to_owned())),
        (_, asked::Initialize::METHOD) => Err((ErrorCode::InvalidRequest, "the server is initialized".to_owned())),
        (_, asked::Shutdown::METHOD) => {
            *phase = Phase::ShutDown;
            documents.cancel_all();
            Ok(Value::Null)
        }
        // The goals at a place are found by running the steps before it.
        (_, asked::HoverRequest::METHOD) => {
            let analysis = subject(documents, &request.params);
            let hover = move || {
                let analysis = analysis?;
                let answer = names::hover(&analysis, offset(&analysis, request.params)?);
                match analysis.is_stale() {
                    true => Err((ErrorCode::ContentModified, "the document has changed".to_owned())),
                    false => Ok(json!(answer)),
                }
            };
            return in_background(move || respond(request.id, hover()));
        }
        (_, method) => query(documents, method, request.params),
    };
    respond(request.id, answer);
}

fn query(documents: &Documents, method: &str, params: Value) -> Result<Value, Refusal> {
    let analysis = subject(documents, &params);
    Ok(match method {
        asked::GotoDefinition::METHOD => json!(names::definition(&*analysis.clone()?, offset(&*analysis?, params)?)),
        asked::Completion::METHOD => json!(names::completions(&*analysis.clone()?, offset(&*analysis?, params)?)),
        asked::DocumentSymbolRequest::METHOD => json!(names::symbols(&*analysis?)),
        asked::SemanticTokensFullRequest::METHOD => json!(highlighting::tokens(&*analysis?)),
        asked::Formatting::METHOD => json!(analysis?.formatting()),
        _ => return Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
    })
}

fn malformed(error: serde_json::Error) -> Refusal {
    (ErrorCode::InvalidParams, error.to_string())
}

/// The open document that a request is about.
fn subject(documents: &Documents, params: &Value) -> Result<std::sync::Arc<Analysis>, Refusal> {
    let uri: Url = serde_json::from_value(params["textDocument"]["uri"].clone()).map_err(malformed)?;
    documents.analysis(&uri).ok_or_else(|| (ErrorCode::InvalidParams, format!("{uri} is not open")))
}

fn offset(analysis: &Analysis, params: Value) -> Result<u32, Refusal> {
    let place: TextDocumentPositionParams = serde_json::from_value(params).map_err(malformed)?;
    Ok(places::offset(analysis.source(), place.position))
}
