//! The locale: its character type, its collation, its calendar and its punctuation of numbers.

use std::cmp::Ordering;
use std::ffi::{CStr, c_int};
use std::sync::{Once, OnceLock};

// `wint_t` is a 32-bit integer on every supported system.
unsafe extern "C" {
    safe fn towlower(character: u32) -> u32;
    safe fn towupper(character: u32) -> u32;
    safe fn iswalpha(character: u32) -> c_int;
    safe fn iswblank(character: u32) -> c_int;
    safe fn iswcntrl(character: u32) -> c_int;
    safe fn iswgraph(character: u32) -> c_int;
    safe fn iswlower(character: u32) -> c_int;
    safe fn iswspace(character: u32) -> c_int;
    safe fn iswupper(character: u32) -> c_int;
    fn mbrtowc(wide: *mut u32, bytes: *const u8, length: usize, state: *mut ShiftState) -> isize;
    fn mbsinit(state: *const ShiftState) -> c_int;
    fn wcrtomb(bytes: *mut u8, wide: u32, state: *mut ShiftState) -> isize;
}

/// Large enough for any system's `mbstate_t`. All zeros is the initial state.
#[derive(Default)]
#[repr(C)]
struct ShiftState([u64; 16]);

/// Big5-HKSCS and the encodings of JIS X 0213 have characters of two bytes that the C library reads as a letter and an
/// accent. Such a one has this number plus its bytes, in a plane for private use, so that it differs from the letter.
const COMPOSITE: u32 = 0x10_0000;

/// What `mbrtowc` returns for bytes that are only the start of a character.
const INCOMPLETE: isize = -2;

/// Adopts `LC_CTYPE` from the environment, and says whether that locale is installed and UTF-8.
pub fn adopt_character_type() -> bool {
    super::exclusive::stop_other_threads();
    // SAFETY: no other thread runs, and `nl_langinfo` returns a C string.
    unsafe {
        !libc::setlocale(libc::LC_CTYPE, c"".as_ptr()).is_null()
            && CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8"
    }
}

/// Adopts `LC_COLLATE` from the environment, and says whether its order may differ from that of the bytes.
pub fn adopt_collation() -> bool {
    super::exclusive::stop_other_threads();
    // SAFETY: no other thread runs, and `setlocale` returns a C string or null.
    let name = unsafe {
        let name = libc::setlocale(libc::LC_COLLATE, c"".as_ptr());
        if name.is_null() { c"C" } else { CStr::from_ptr(name) }
    };
    !matches!(name.to_bytes(), b"C" | b"POSIX" | [b'C', b'.', ..])
}

/// The order of two strings in the adopted collation.
pub fn collate(left: &CStr, right: &CStr) -> Ordering {
    // SAFETY: both are C strings.
    unsafe { libc::strcoll(left.as_ptr(), right.as_ptr()) }.cmp(&0)
}

/// Adopts `LC_TIME` from the environment, for the names of days and months.
pub fn adopt_time() {
    static ADOPTED: Once = Once::new();
    ADOPTED.call_once(|| {
        super::exclusive::stop_other_threads();
        // SAFETY: no other thread runs.
        unsafe { libc::setlocale(libc::LC_TIME, c"".as_ptr()) };
    });
}

/// Whether the system has messages in a locale of this name. That locale is not left adopted.
pub fn is_installed(name: &str) -> bool {
    let Ok(name) = std::ffi::CString::new(name) else { return false };
    super::exclusive::stop_other_threads();
    // SAFETY: no other thread runs, and both names are C strings.
    unsafe {
        let is_found = !libc::setlocale(libc::LC_MESSAGES, name.as_ptr()).is_null();
        libc::setlocale(libc::LC_MESSAGES, c"C".as_ptr());
        is_found
    }
}

pub struct Punctuation {
    pub point: Vec<u8>,
    pub separator: Vec<u8>,
    /// The sizes of the groups of digits, from the right. The last repeats, and 127 or more ends the grouping.
    pub groups: Vec<u8>,
}

/// The punctuation of `LC_NUMERIC`. That locale is not left adopted, so `snprintf` always writes a period.
pub fn punctuation() -> &'static Punctuation {
    static PUNCTUATION: OnceLock<Punctuation> = OnceLock::new();
    // SAFETY: the other threads are stopped, and the C strings are copied before the locale changes again.
    PUNCTUATION.get_or_init(|| unsafe {
        super::exclusive::stop_other_threads();
        libc::setlocale(libc::LC_NUMERIC, c"".as_ptr());
        let rules = &*libc::localeconv();
        let [point, separator, groups] = [rules.decimal_point, rules.thousands_sep, rules.grouping]
            .map(|text| CStr::from_ptr(text).to_bytes().to_vec());
        libc::setlocale(libc::LC_NUMERIC, c"C".as_ptr());
        Punctuation { point, separator, groups }
    })
}

/// The name of the adopted locale's character set, unless that is only ASCII.
pub fn character_set() -> Option<Vec<u8>> {
    const NAMES_OF_ASCII: [&[u8]; 5] = [b"ANSI_X3.4-1968", b"US-ASCII", b"ASCII", b"646", b""];
    // SAFETY: `nl_langinfo` returns a C string, which is copied before the locale can change.
    let name = unsafe { CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) }.to_bytes();
    (!NAMES_OF_ASCII.contains(&name)).then(|| name.to_vec())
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

/// A function of `<wctype.h>`, which tells whether a character is in a class.
#[derive(Clone, Copy)]
pub struct WideClass(extern "C" fn(u32) -> c_int);

impl WideClass {
    pub const ALPHA: Self = Self(iswalpha);
    pub const BLANK: Self = Self(iswblank);
    pub const CONTROL: Self = Self(iswcntrl);
    pub const GRAPH: Self = Self(iswgraph);
    pub const LOWER: Self = Self(iswlower);
    pub const SPACE: Self = Self(iswspace);
    pub const UPPER: Self = Self(iswupper);

    pub fn contains(self, character: WideCharacter) -> bool {
        self.0(character.0) != 0
    }
}

/// A character in the C library's numbering, which is Unicode's in a UTF-8 locale.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct WideCharacter(pub u32);

impl WideCharacter {
    /// The character that `bytes` starts with, and its length, unless it is invalid or NUL.
    pub fn decode(bytes: &[u8]) -> Option<(Self, usize)> {
        let (wide, length) = read_wide(bytes);
        (length > 0).then_some((Self(wide), length as usize))
    }

    /// Appends its bytes, and says whether the locale has any for it.
    pub fn encode(self, output: &mut Vec<u8>) -> bool {
        let (mut bytes, mut state) = ([0; 32], ShiftState::default());
        // SAFETY: no system's `MB_LEN_MAX` is over 32, and the state is large enough.
        let length = unsafe { wcrtomb(bytes.as_mut_ptr(), self.0, &mut state) };
        let length = match length {
            // A letter that may start a composite is held back, until a NUL shows that no accent follows.
            // SAFETY: as above.
            0 => (unsafe { wcrtomb(bytes.as_mut_ptr(), 0, &mut state) }) - 1,
            _ => length,
        };
        let Ok(length) = usize::try_from(length) else { return false };
        output.extend_from_slice(&bytes[..length]);
        true
    }

    pub fn to_lower(self) -> Self {
        Self(towlower(self.0))
    }

    pub fn to_upper(self) -> Self {
        Self(towupper(self.0))
    }
}

fn read_wide(bytes: &[u8]) -> (u32, isize) {
    let (mut wide, mut state) = (0, ShiftState::default());
    // SAFETY: it reads no more than `bytes`, `wchar_t` has 32 bits, and the state is large enough.
    let length = unsafe { mbrtowc(&mut wide, bytes.as_ptr(), bytes.len(), &mut state) };
    // SAFETY: the state is the one that `mbrtowc` has left.
    if length == 2 && unsafe { mbsinit(&state) } == 0 {
        return (COMPOSITE + u32::from(u16::from_be_bytes([bytes[0], bytes[1]])), length);
    }
    (wide, length)
}

/// Whether `bytes` is only the start of a character.
pub fn is_incomplete(bytes: &[u8]) -> bool {
    read_wide(bytes).1 == INCOMPLETE
}

/// Whether a character of the adopted locale can be longer than a byte.
pub fn is_multibyte() -> bool {
    // Between them, these start a character in GBK, Big5, Shift-JIS and every EUC.
    [0x81, 0xb0, 0xe0].into_iter().any(|lead| is_incomplete(&[lead]))
}
