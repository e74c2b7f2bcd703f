//! Telling compressed input by its first bytes. To decompress it is another tool's job.

use std::io;

use super::buffer::Buffer;

/// Each tool, and how its files start.
const SIGNATURES: [(&str, &[u8]); 3] =
    [("gzip", b"\x1f\x8b\x08"), ("xz", b"\xfd7zXZ\0"), ("zstd", b"\x28\xb5\x2f\xfd")];

/// A warning, if the input is compressed.
pub fn warning(buffer: &mut Buffer) -> io::Result<Option<String>> {
    Ok(tool(buffer)?.map(|tool| {
        format!("it seems to be compressed with {tool}, but is read as it is; use `{tool} -dc file | awk ...`")
    }))
}

fn tool(buffer: &mut Buffer) -> io::Result<Option<&'static str>> {
    for (tool, signature) in SIGNATURES {
        if buffer.starts_with(signature)? {
            return Ok(Some(tool));
        }
    }
    // Text may start as bzip2 does, so the size of its blocks and the signature of the first must follow.
    if buffer.starts_with(b"BZh")? {
        for size in b'1'..=b'9' {
            if buffer.starts_with(&[b"BZh", &[size][..], b"1AY&SY"].concat())? {
                return Ok(Some("bzip2"));
            }
        }
    }
    Ok(None)
}
