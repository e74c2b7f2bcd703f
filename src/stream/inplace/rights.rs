//! Giving a new file the owner, the mode, the access control list and the extended attributes of an old one.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use crate::stream::error::during;
use crate::sys::file::acl;

const PERMISSION_BITS: u32 = 0o7777;

/// Copies the rights of `old`, which `original` describes, to `new`. Returns a phrase for each attribute that is
/// lost. A loss that could widen access is an error.
///
/// At no step does `new` grant more than `old`. The mode comes late, because a new owner clears its set-ID bits.
pub fn copy(old: &File, original: &Metadata, new: &File) -> io::Result<Vec<String>> {
    let own = new.metadata()?;
    if (own.uid(), own.gid()) != (original.uid(), original.gid()) {
        let changed = fchown(new, Some(original.uid()), Some(original.gid()));
        changed.map_err(|error| during("can't keep its owner and group", &error))?;
    }
    let losses = copy_attributes(old, new)?;
    let copy_list = || acl::copy(old, new).map_err(|error| during("can't keep its access control list", &error));
    copy_list()?;
    let mode = original.mode() & PERMISSION_BITS;
    let has_mode = || new.metadata().map(|own| own.mode() & PERMISSION_BITS == mode);
    if !has_mode()? {
        let refusal = |error| during("can't keep its mode", &error);
        new.set_permissions(Permissions::from_mode(mode)).map_err(refusal)?;
        // A change of mode may discard a list of the NFSv4 kind.
        copy_list()?;
        // A system may drop a set-ID bit and report success: OpenBSD always does under `pledge`.
        if !has_mode()? {
            return Err(refusal(io::Error::from_raw_os_error(libc::EPERM)));
        }
    }
    Ok(losses)
}

#[cfg(not(target_os = "openbsd"))]
fn copy_attributes(old: &File, new: &File) -> io::Result<Vec<String>> {
    use crate::diagnostic::shown;
    use crate::sys::file::attributes;

    /// The access control list is copied separately, and the others are checksums of the old text.
    const SKIPPED: [&[u8]; 3] = [b"system.posix_acl_access", b"security.ima", b"security.evm"];

    let mut losses = Vec::new();
    for name in attributes::names(old).map_err(|error| during("can't list its extended attributes", &error))? {
        let bytes = name.as_bytes();
        if SKIPPED.contains(&bytes) {
            continue;
        }
        let copied = attributes::get(old, &name).and_then(|value| match attributes::get(new, &name) {
            // It may be forbidden to set a security label, even to the value that it has.
            Ok(present) if present == value => Ok(()),
            _ => attributes::set(new, &name, &value),
        });
        let Err(error) = copied else { continue };
        let loss = during(&format!("can't keep its attribute {}", shown(bytes)), &error);
        let is_label = bytes.starts_with(b"security.") && bytes != b"security.capability";
        if is_label || bytes.starts_with(b"system.") {
            return Err(loss);
        }
        losses.push(loss.to_string());
    }
    Ok(losses)
}

#[cfg(target_os = "openbsd")]
fn copy_attributes(_: &File, _: &File) -> io::Result<Vec<String>> {
    Ok(Vec::new())
}
