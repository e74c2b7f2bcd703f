//! Converting text from a named character set to that of the locale.

#[cfg(not(target_os = "openbsd"))]
pub use with_iconv::Converter;
#[cfg(target_os = "openbsd")]
pub use without_iconv::Converter;

#[cfg(not(target_os = "openbsd"))]
#[cfg_attr(
    target_vendor = "apple",
    allow(deprecated, reason = "macOS has these functions, though `libc` frowns on them")
)]
mod with_iconv {
    use std::ffi::CString;
    use std::ptr::null_mut;

    pub struct Converter(libc::iconv_t);

    impl Converter {
        /// `None` if the system does not know both sets.
        pub fn new(from: &[u8], to: &[u8]) -> Option<Self> {
            let from = CString::new(from).ok()?;
            // Where the system can, a character that `to` lacks becomes something like it.
            for suffix in [&b"//TRANSLIT"[..], b""] {
                let to = CString::new([to, suffix].concat()).ok()?;
                // SAFETY: both names are C strings.
                let handle = unsafe { libc::iconv_open(to.as_ptr(), from.as_ptr()) };
                if handle.addr() != usize::MAX {
                    return Some(Self(handle));
                }
            }
            None
        }

        /// `None` if the text is not valid in its set, or cannot be written in the other.
        pub fn convert(&mut self, text: &[u8]) -> Option<Vec<u8>> {
            let mut converted = vec![0u8; 8 * text.len() + 16];
            let (mut input, mut unread) = (text.as_ptr().cast_mut().cast(), text.len());
            let (mut output, mut unfilled) = (converted.as_mut_ptr().cast(), converted.len());
            // SAFETY: the handle is open. Each pointer has its count of bytes, and the input is only read.
            let has_failed = unsafe {
                let outcome = libc::iconv(self.0, &mut input, &mut unread, &mut output, &mut unfilled);
                // This writes a last character that was held back, and resets the state.
                libc::iconv(self.0, null_mut(), null_mut(), &mut output, &mut unfilled);
                outcome == usize::MAX
            };
            converted.truncate(converted.len() - unfilled);
            (!has_failed).then_some(converted)
        }
    }

    impl Drop for Converter {
        fn drop(&mut self) {
            // SAFETY: the handle is open, and is not used again.
            unsafe { libc::iconv_close(self.0) };
        }
    }
}

/// OpenBSD's C library has no `iconv`. This knows the one conversion that needs no table.
#[cfg(any(test, target_os = "openbsd"))]
mod without_iconv {
    pub struct Converter;

    impl Converter {
        pub fn new(from: &[u8], to: &[u8]) -> Option<Self> {
            (from.eq_ignore_ascii_case(b"ISO-8859-1") && to == b"UTF-8").then_some(Self)
        }

        pub fn convert(&mut self, text: &[u8]) -> Option<Vec<u8>> {
            Some(text.iter().copied().map(char::from).collect::<String>().into_bytes())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latin_1_is_converted_alike_with_and_without_iconv() {
        let (from, to, text) = (b"iso-8859-1", b"UTF-8", b"z\xe4hlt \xff");
        let expected = Some("zählt ÿ".into());
        assert_eq!(Converter::new(from, to).unwrap().convert(text), expected);
        assert_eq!(without_iconv::Converter::new(from, to).unwrap().convert(text), expected);
    }
}
