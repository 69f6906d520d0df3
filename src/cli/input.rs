//! Where a program comes from.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use treesolve::Script;

use crate::output::Failure;

pub enum Input {
    File(PathBuf),
    Stdin,
    Text(OsString),
    /// Its name and its text.
    Game(&'static str, &'static str),
}

impl Input {
    pub fn from_argument(argument: &OsString) -> Input {
        match argument.to_string_lossy().to_lowercase() {
            text if text == "-" => Input::Stdin,
            text if text.ends_with(".tree") || text.ends_with(".smt2") => {
                Input::File(argument.into())
            }
            _ => Input::Text(argument.clone()),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Input::File(path) => path.display().to_string(),
            Input::Stdin => "<stdin>".into(),
            Input::Text(_) => "<argument>".into(),
            Input::Game(name, _) => format!("<game {name}>"),
        }
    }

    /// Whether the name of the file says which language it is in: SMT-LIB or not.
    pub fn is_named_smtlib(&self) -> Option<bool> {
        let Input::File(path) = self else { return None };
        let extension = path.extension()?.to_string_lossy().to_lowercase();
        matches!(extension.as_str(), "smt2" | "tree").then(|| extension == "smt2")
    }

    pub fn open(&self) -> Result<Box<dyn Read + '_>, Failure> {
        Ok(match self {
            Input::File(path) => {
                Box::new(File::open(path).map_err(|error| self.unreadable(&error))?)
            }
            Input::Stdin => Box::new(io::stdin()),
            Input::Text(text) => Box::new(text.as_encoded_bytes()),
            Input::Game(_, text) => Box::new(text.as_bytes()),
        })
    }

    /// All that `reader` has left, up to the limit on its size.
    pub fn bytes(&self, reader: impl Read) -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::new();
        reader
            .take(Script::MAX_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| self.unreadable(&error))?;
        if bytes.len() > Script::MAX_BYTES {
            let message = format!(
                "{} is larger than the input size limit of {} MB",
                self.name(),
                Script::MAX_BYTES >> 20
            );
            return Err(Failure::Other { message, help: None });
        }
        Ok(bytes)
    }

    pub fn unreadable(&self, error: &io::Error) -> Failure {
        let (reason, help) = match (self, error.kind()) {
            (Input::File(path), io::ErrorKind::NotFound) => {
                let similar =
                    similar_file(path).map(|path| format!("did you mean {}?", path.display()));
                (
                    "no such file".into(),
                    similar.or_else(|| {
                        Some(format!(
                            "it was looked for from {}",
                            std::env::current_dir().ok()?.display()
                        ))
                    }),
                )
            }
            _ => (error.to_string(), None),
        };
        Failure::Other { message: format!("cannot read {}: {reason}", self.name()), help }
    }

    /// A remark for program text that was more likely meant as the name of a file.
    pub fn file_hint(&self) -> Option<String> {
        let Input::Text(text) = self else { return None };
        let (path, shown) = (Path::new(text), text.to_string_lossy());
        if path.is_file() {
            return Some(format!(
                "{shown} was read as program text; to read the file, write `-f {shown}`"
            ));
        }
        let with_extension = path.with_extension("tree");
        with_extension.is_file().then(|| {
            format!("{shown} was read as program text; did you mean {}?", with_extension.display())
        })
    }
}

/// The file beside `path` whose name is closest, if any is close.
fn similar_file(path: &Path) -> Option<PathBuf> {
    let (folder, name) = (path.parent()?, path.file_name()?.to_string_lossy().to_lowercase());
    let entries = std::fs::read_dir(Path::new(".").join(folder)).ok()?.flatten().take(10_000);
    let distance =
        |other: &OsString| strsim::osa_distance(&name, &other.to_string_lossy().to_lowercase());
    let (distance, closest) =
        entries.map(|entry| (distance(&entry.file_name()), entry.file_name())).min()?;
    (distance <= 2).then(|| folder.join(closest))
}
