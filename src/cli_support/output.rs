//! Writes a result so that a failure never harms the file that was there before.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use anyhow::Context;
use rustix::fs::{AtFlags, CWD, linkat};
use tempfile::NamedTempFile;

/// Sends what `produce` writes to `path`, or to standard output if that is `-`.
///
/// A regular file is replaced only once the new one is complete. A reader that closes its pipe
/// early has what it wanted, so that is no error.
pub(crate) fn write(
    path: &Path,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    let (name, result) = if path == Path::new("-") {
        let mut out = io::stdout().lock();
        (Path::new("<stdout>"), produce(&mut out).and_then(|()| out.flush()))
    } else {
        (path, write_file(path, produce))
    };
    match result {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.with_context(|| format!("{}: cannot write", name.display())),
    }
}

fn write_file(
    path: &Path,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        Ok(metadata) => Some(metadata),
        Err(cause) if cause.kind() == ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let special = existing.as_ref().is_some_and(|metadata| !metadata.is_file());
    let Some(target) = follow_links(path).filter(|_| !special) else {
        // A device, a pipe or an open descriptor is written to, never replaced.
        return produce(&mut File::options().append(true).open(path)?);
    };
    // The draft has no name until it is complete, so not even a kill leaves it behind.
    let mut draft = tempfile::tempfile_in(directory_of(&target))?;
    produce(&mut draft)?;
    let named = give_name(draft, directory_of(&target))?;
    if let Some(metadata) = existing {
        named.as_file().set_permissions(metadata.permissions())?;
    }
    named.persist(target)?;
    Ok(())
}

/// Links `draft` into `directory` under a temporary name, or copies it where that is not possible.
fn give_name(mut draft: File, directory: &Path) -> io::Result<NamedTempFile> {
    let descriptor = format!("/proc/self/fd/{}", draft.as_raw_fd());
    tempfile::Builder::new().make_in(directory, |name| {
        if linkat(CWD, &descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW).is_ok() {
            return draft.try_clone();
        }
        let mut copy = File::create_new(name)?;
        let copied = draft.rewind().and_then(|()| io::copy(&mut draft, &mut copy));
        copied.map(|_| copy).inspect_err(|_| drop(fs::remove_file(name)))
    })
}

/// The file that `path` leads to, which need not exist yet; none if it leads to an open descriptor,
/// as `/dev/stdout` does. The links must not form a loop.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    while let Ok(target) = fs::read_link(&path) {
        if directory_of(&path).canonicalize().is_ok_and(|directory| directory.starts_with("/proc"))
        {
            return None;
        }
        path = directory_of(&path).join(target);
    }
    Some(path)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|directory| !directory.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
