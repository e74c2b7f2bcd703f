//! `ord` and `chr`. Before gawk 5.4 they deal in bytes, whatever the locale.

use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::tree::expression::Node;
use crate::sys::locale::{self, WideCharacter};
use crate::text::Encoding;
use crate::value::Text;

pub static LIBRARY: Library = Library {
    name: "ordchr",
    functions: &[
        Builtin::new("chr", Harmless, 1..=1, chr).lenient(),
        Builtin::new("ord", Harmless, 1..=1, ord).lenient(),
    ],
    ..Library::EMPTY
};

fn is_wide(call: &Arguments) -> bool {
    if !call.dialect().has_wide_ord_and_chr() {
        return false;
    }
    // This loads the locale.
    Encoding::of_locale();
    locale::is_multibyte()
}

fn ord(mut call: Arguments) -> Built<Node> {
    let (string, is_wide) = (call.node(0)?, is_wide(&call));
    Ok(Node::other(move |runtime| {
        let string = string.text(runtime)?;
        let code = match string.bytes() {
            [] => 0,
            &[byte, ..] if byte.is_ascii() || !is_wide => byte.into(),
            bytes => match WideCharacter::decode(bytes) {
                Some((character, _)) => character.0,
                None => char::REPLACEMENT_CHARACTER.into(),
            },
        };
        Ok(f64::from(code))
    }))
}

fn chr(mut call: Arguments) -> Built<Node> {
    let (code, is_wide) = (call.node(0)?, is_wide(&call));
    Ok(Node::other(move |runtime| {
        let code = code.number(runtime)? as i64;
        if !is_wide {
            return Ok(Text::new(&[code as u8]));
        }
        // A number that is no character gives the empty string.
        let mut bytes = Vec::new();
        if let Ok(code) = u32::try_from(code) {
            WideCharacter(code).encode(&mut bytes);
        }
        Ok(Text::new(&bytes))
    }))
}
