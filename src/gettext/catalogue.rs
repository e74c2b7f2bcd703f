//! Finding and reading gettext's `.mo` files. The C libraries of the BSDs cannot do it for us.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::rc::Rc;
use std::{env, fs};

use bstr::ByteSlice;

use super::file::File;
use super::{folders, plural};
use crate::sys::{charset::Converter, locale};
use crate::text::{self, Encoding};
use crate::value::{Key, OrderedMap, Text};

const DEFAULT_DIRECTORY: &[u8] = b"/usr/share/locale";

#[derive(Default)]
pub struct Catalogues {
    /// By domain.
    directories: OrderedMap<Text>,
    /// The translations that have been loaded, by directory, category, domain and the value of `LANGUAGE`.
    loaded: OrderedMap<OrderedMap<Translation>>,
}

#[derive(Clone)]
pub struct Translation {
    /// The singular, and then any plural forms, each after a NUL.
    forms: Text,
    /// The catalogue's rule for choosing among them.
    rule: Rc<plural::Rule>,
}

impl Translation {
    /// The form that goes with `count`, and otherwise the first.
    pub fn text(&self, count: Option<u64>) -> Text {
        let index = count.map_or(0, |count| self.rule.form(count));
        let form = |index| self.forms.bytes().split(|&byte| byte == 0).nth(index);
        Text::new(form(index).or(form(0)).unwrap_or_default())
    }
}

impl Catalogues {
    /// Sets the directory of `domain` unless the one given is empty, and returns it.
    pub fn bind(&mut self, domain: Text, directory: Text) -> Text {
        if domain.is_empty() {
            return Text::EMPTY;
        }
        let bound = self.directories.entry(domain.into(), || Text::new(DEFAULT_DIRECTORY));
        if !directory.is_empty() {
            *bound = directory;
        }
        bound.clone()
    }

    pub fn find(&mut self, message: &Text, domain: &Text, category: &str) -> Option<&Translation> {
        let directory = self.bind(domain.clone(), Text::EMPTY);
        let file = [category.as_bytes(), b"/", domain.bytes(), b".mo"].concat();
        let languages = env::var_os("LANGUAGE").unwrap_or_default();
        let key = Key::from(Text::new(&[directory.bytes(), &file, languages.as_bytes()].join(&0)));
        let translations = self.loaded.entry(key, || {
            let (directory, mut translations) =
                (Path::new(OsStr::from_bytes(directory.bytes())), OrderedMap::default());
            for language in folders::names(category) {
                if let Ok(bytes) = fs::read(directory.join(language).join(OsStr::from_bytes(&file)))
                    && let Some(catalogue) = File::new(&bytes)
                {
                    read(&catalogue, &mut translations);
                }
            }
            translations
        });
        translations.get(&message.clone().into())
    }
}

/// Adds the messages that have no translation yet. A damaged file gives what could be read of it.
fn read(file: &File, translations: &mut OrderedMap<Translation>) {
    let (mut converter, mut rule) = (None, Rc::default());
    for (message, translation) in file.entries() {
        // A message is known by its singular.
        let message = &message[..message.find_byte(0).unwrap_or(message.len())];
        // The header translates the empty message, and the messages are sorted, so it comes first.
        if message.is_empty() {
            converter = character_set(&translation).and_then(converter_from);
            rule = Rc::new(plural::Rule::of_header(&translation).unwrap_or_default());
        }
        let converted = match &mut converter {
            Some(converter) => converter.convert(&translation),
            None => Some(translation),
        };
        // As in gettext, a translation that the locale cannot show is none.
        if let Some(converted) = converted {
            translations.entry(Text::new(message).into(), || Translation {
                forms: Text::new(&converted),
                rule: Rc::clone(&rule),
            });
        }
    }
}

/// The name in a header's line `Content-Type: text/plain; charset=NAME`.
fn character_set(header: &[u8]) -> Option<&[u8]> {
    let (_, rest) = header.split_once_str("charset=")?;
    rest.split(|&byte| byte == b';' || text::is_space(byte)).next().filter(|name| !name.is_empty())
}

/// What turns text in the character set of this name into the locale's, if that is needed and possible.
/// A locale that knows only ASCII takes any bytes as they are.
fn converter_from(name: &[u8]) -> Option<Converter> {
    // This loads the locale.
    Encoding::of_locale();
    let own = locale::character_set()?;
    if name.eq_ignore_ascii_case(&own) { None } else { Converter::new(name, &own) }
}
