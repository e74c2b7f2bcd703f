//! The members of an equivalence class such as `[=e=]`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::sys;
use crate::text::{Character, Encoding};

/// The code points that the C library is asked about: the first plane, without the ideographs, Hangul and private use.
const CANDIDATES: [Range<Character>; 3] = [1..0x3400, 0xa000..0xac00, 0xfb00..0xfffe];

/// The characters that the locale collates as `character`, accents and case apart. It need not be among them.
pub fn members(character: Character, encoding: Encoding) -> Vec<Character> {
    // Finding a class takes milliseconds. It is kept until awk ends, as the locale never changes.
    static KNOWN: Mutex<BTreeMap<(Character, bool), Vec<Character>>> = Mutex::new(BTreeMap::new());
    let spell = |character| {
        let mut bytes = Vec::new();
        encoding.encode(character, &mut bytes);
        bytes
    };
    let is_wide = encoding != Encoding::Bytes;
    let candidates = CANDIDATES.into_iter().flatten().take_while(|&candidate| is_wide || candidate <= 0xff);
    let spelt = candidates.map(|candidate| (candidate, spell(candidate)));
    // A multibyte encoding other than UTF-8 lacks most of the candidates.
    let spelt = spelt.filter(|(candidate, bytes)| encoding.decode(bytes).0 == *candidate);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let members =
        known.entry((character, is_wide)).or_insert_with(|| sys::equivalence::members(&spell(character), spelt));
    members.clone()
}
