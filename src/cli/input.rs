//! Where a program comes from.

use std::ffi::OsString;
use std::io::Read;
use std::path::PathBuf;

use treesolve::Script;

use crate::output::Failure;

pub enum Input {
    File(PathBuf),
    Stdin,
    Text(OsString),
}

impl Input {
    pub fn from_argument(argument: &OsString) -> Input {
        match argument.to_string_lossy().to_lowercase() {
            text if text == "-" => Input::Stdin,
            text if text.ends_with(".tree") => Input::File(argument.into()),
            _ => Input::Text(argument.clone()),
        }
    }

    pub fn script(&self) -> Result<Script, Failure> {
        let mut bytes = Vec::new();
        let (name, read) = match self {
            Input::Text(text) => {
                return Ok(Script::from_bytes("<argument>", text.as_encoded_bytes()));
            }
            Input::Stdin => ("<stdin>".into(), std::io::stdin().read_to_end(&mut bytes)),
            Input::File(path) => (
                path.display().to_string(),
                std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
            ),
        };
        read.map_err(|error| Failure::Unreadable(format!("cannot read {name}: {error}")))?;
        Ok(Script::from_bytes(name, &bytes))
    }
}
