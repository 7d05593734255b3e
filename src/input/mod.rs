//! From the bytes of a file to a verified module, or to an error that says what is wrong with them.

mod diagnosis;
mod encoding;
mod nesting;
pub(crate) mod source_file;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use crate::error::Error;
use crate::llvm::{self, Module, Target, guard};

/// Text or bitcode, and the name that stands for it in errors.
pub(crate) struct Input {
    bytes: Vec<u8>,
    name: String,
}

impl Input {
    pub(crate) fn new(bytes: Vec<u8>, name: &str) -> Self {
        Self { bytes, name: name.to_owned() }
    }

    pub(crate) fn file(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
        Self::drain(file, size, &name)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn stdin() -> Result<Self, Error> {
        Self::drain(io::stdin(), 0, "<stdin>")
    }

    fn drain(mut source: impl Read, expected_size: usize, name: &str) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        // The parser appends one byte, which should not move the others.
        let reserved = bytes.try_reserve_exact(expected_size + 1).map_err(io::Error::from);
        reserved
            .and_then(|()| source.read_to_end(&mut bytes))
            .map_err(|cause| unreadable(name, &cause))?;
        Ok(Self::new(bytes, name))
    }

    /// Reads text other than IR. Bytes that are not UTF-8 or UTF-16 become replacement characters.
    /// Returns `None` for a file of more than `max_size` bytes, without reading the rest of it.
    #[cfg(feature = "cli")]
    pub(crate) fn read_text(path: &Path, max_size: usize) -> Result<Option<String>, Error> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
        let Self { bytes, .. } = Self::drain(file.take(max_size as u64 + 1), 0, &name)?;
        if bytes.len() > max_size {
            return Ok(None);
        }
        let bytes = encoding::to_utf8(bytes).map_err(|cause| match cause {
            encoding::NOT_IR => Error::new(&name, "the file is binary, not text"),
            _ => Error::new(&name, cause),
        })?;
        Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
    }

    /// The verified module. If it names no target, it is laid out for `target`.
    pub(crate) fn parse(self, target: Option<&Target>) -> Result<Module, Error> {
        let Self { mut bytes, name } = self;
        if !encoding::is_bitcode(&bytes) {
            bytes = encoding::to_utf8(bytes).map_err(|cause| Error::new(&name, cause))?;
            if let Some(offset) = nesting::first_excess(&bytes) {
                return Err(diagnosis::explain_deep_nesting(&name, &bytes, offset));
            }
        }
        guard::reading(&name, bytes.len(), || {
            let (mut module, mut report) = llvm::parse(&mut bytes, &name, target);
            // Only text that LLVM 22 rejects pays for the search for LLVM 23's syntax.
            if module.is_err()
                && !encoding::is_bitcode(&bytes)
                && let Some(mut downgraded) = llvm::downgrade_syntax(&bytes)
            {
                (module, report) = llvm::parse(&mut downgraded, &name, target);
                report.column = diagnosis::map_column(&report, &downgraded, &bytes).unwrap_or(1);
            }
            let module = module
                .map_err(|cause| diagnosis::explain_rejection(&name, &bytes, &report, &cause))?;
            if report.dropped_debug_info {
                let warning = "its debug info is invalid or outdated, and is dropped";
                // A warning that cannot be shown does not spoil the result.
                let _ = writeln!(io::stderr(), "ssa-llvm: warning: {name}: {warning}");
            }
            Ok(module)
        })
    }
}

impl Module {
    /// Reads and verifies text or bitcode. `name` stands for the input in errors.
    ///
    /// Text may be UTF-8 or UTF-16, with or without a byte-order mark. Damaged bitcode is usually
    /// an error, but can crash LLVM's reader: give untrusted files to the command, which guards
    /// against that.
    ///
    /// ```
    /// use ssa_llvm::Module;
    ///
    /// let error = Module::parse(b"define void @f() {\n  jump\n}", "f.ll").err().unwrap();
    /// assert!(error.to_string().starts_with("f.ll:2:3: expected instruction"));
    /// ```
    pub fn parse(bytes: &[u8], name: &str) -> Result<Self, Error> {
        Input::new(bytes.to_vec(), name).parse(None)
    }

    /// As [`Module::parse`], from a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Input::file(path.as_ref())?.parse(None)
    }
}

fn unreadable(name: &str, cause: &io::Error) -> Error {
    Error::new(name, format!("cannot read: {cause}"))
}
