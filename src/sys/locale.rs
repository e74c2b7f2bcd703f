//! The character type of the locale. No other category is ever adopted.

use std::ffi::{CStr, c_int};

// `wint_t` is a 32-bit integer on every supported system.
unsafe extern "C" {
    safe fn towlower(character: u32) -> u32;
    safe fn towupper(character: u32) -> u32;
}

/// Adopts `LC_CTYPE` from the environment, and says whether that locale is installed and UTF-8.
pub fn adopt_character_type() -> bool {
    // SAFETY: no other thread runs meanwhile, and `nl_langinfo` returns a C string.
    unsafe {
        !libc::setlocale(libc::LC_CTYPE, c"".as_ptr()).is_null()
            && CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8"
    }
}

/// A function of `<ctype.h>`, which answers for one byte of a single-byte locale.
#[derive(Clone, Copy)]
pub struct ByteFunction(unsafe extern "C" fn(c_int) -> c_int);

impl ByteFunction {
    pub const IS_ALPHA: Self = Self(libc::isalpha);
    pub const IS_BLANK: Self = Self(libc::isblank);
    pub const IS_CONTROL: Self = Self(libc::iscntrl);
    pub const IS_GRAPH: Self = Self(libc::isgraph);
    pub const IS_LOWER: Self = Self(libc::islower);
    pub const IS_SPACE: Self = Self(libc::isspace);
    pub const IS_UPPER: Self = Self(libc::isupper);
    pub const TO_LOWER: Self = Self(libc::tolower);
    pub const TO_UPPER: Self = Self(libc::toupper);

    pub fn apply(self, byte: u8) -> c_int {
        // SAFETY: each of the functions above is defined for every `unsigned char`.
        unsafe { self.0(byte.into()) }
    }
}

pub fn to_lower(character: char) -> char {
    char::from_u32(towlower(character.into())).unwrap_or(character)
}

pub fn to_upper(character: char) -> char {
    char::from_u32(towupper(character.into())).unwrap_or(character)
}
