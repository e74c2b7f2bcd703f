//! Floating-point numbers as the C library prints them.

use std::io;

/// Appends `magnitude` as `%.*e`, `%#.*g` and their like would. `letter` is one of `aAeEfFgG`.
///
/// The C format is put together here from those parts alone, so no text of a program reaches it.
pub fn write(
    output: &mut Vec<u8>,
    magnitude: f64,
    letter: u8,
    precision: Option<usize>,
    is_alternate: bool,
) -> io::Result<()> {
    assert!(b"aAeEfFgG".contains(&letter));
    let format = if is_alternate { [b'%', b'#', b'.', b'*', letter, 0] } else { [b'%', b'.', b'*', letter, 0, 0] };
    let precision = precision.map_or(-1, |digits| libc::c_int::try_from(digits).unwrap_or(libc::c_int::MAX));
    let start = output.len();
    let mut capacity = 64;
    loop {
        output.resize(start + capacity, 0);
        let buffer = output[start..].as_mut_ptr().cast();
        // SAFETY: the buffer has `capacity` bytes, and the format takes an int and a double.
        let result = unsafe { libc::snprintf(buffer, capacity, format.as_ptr().cast(), precision, magnitude) };
        let length = super::error::checked(result)? as usize;
        if length < capacity {
            output.truncate(start + length);
            return Ok(());
        }
        capacity = length + 1;
    }
}
