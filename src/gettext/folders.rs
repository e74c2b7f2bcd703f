//! The folders in which a catalogue is looked for, in the order of the GNU C library.

use std::{env, fs};

use crate::sys::locale;

/// Each line has a name such as `german`, and the locale that it stands for.
const ALIASES: &str = "/usr/share/locale/locale.alias";

/// gawk leaves these in the C locale, and `LC_ALL` is no category to gettext.
const UNTRANSLATED: [&str; 3] = ["LC_ALL", "LC_MONETARY", "LC_NUMERIC"];

/// The names to look under, best first.
pub fn names(category: &str) -> Vec<String> {
    let setting = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
    let Some(locale) = ["LC_ALL", category, "LANG"].into_iter().find_map(setting) else { return Vec::new() };
    if UNTRANSLATED.contains(&category) || is_c_locale(&locale) || !locale::is_installed(&locale) {
        return Vec::new();
    }
    let aliases = fs::read(ALIASES).unwrap_or_default();
    let aliases = String::from_utf8_lossy(&aliases);
    let mut names = Vec::new();
    for language in setting("LANGUAGE").unwrap_or(locale).split(':') {
        // The messages are in that language already.
        if is_c_locale(language) {
            break;
        }
        if !language.is_empty() {
            add_variants(meaning(language, &aliases), &mut names);
        }
    }
    names
}

fn is_c_locale(name: &str) -> bool {
    name == "C" || name == "POSIX"
}

fn meaning<'a>(language: &'a str, aliases: &'a str) -> &'a str {
    for line in aliases.lines() {
        let mut words = line.split_ascii_whitespace();
        if let (Some(alias), Some(meant)) = (words.next(), words.next())
            && !alias.starts_with('#')
            && alias.eq_ignore_ascii_case(language)
        {
            return meant;
        }
    }
    language
}

/// Adds `language_territory.codeset@modifier` with ever fewer of its parts. The modifier is given up last.
fn add_variants(name: &str, names: &mut Vec<String>) {
    let (rest, modifier) = split_before(name, '@');
    let (rest, codeset) = split_before(rest, '.');
    let (language, territory) = split_before(rest, '_');
    let normalized = normalized(codeset);
    for modifier in [modifier, ""] {
        for territory in [territory, ""] {
            for codeset in [codeset, &normalized, ""] {
                let variant = [language, territory, codeset, modifier].concat();
                if !variant.is_empty() && !names.contains(&variant) {
                    names.push(variant);
                }
            }
        }
    }
}

fn split_before(name: &str, mark: char) -> (&str, &str) {
    name.split_at(name.find(mark).unwrap_or(name.len()))
}

/// `.utf8` for `.UTF-8`, and `.iso88591` for `.8859-1`.
fn normalized(codeset: &str) -> String {
    let mut name = codeset.to_ascii_lowercase();
    name.retain(|character| character.is_ascii_alphanumeric());
    if name.is_empty() {
        return name;
    }
    if name.bytes().all(|byte| byte.is_ascii_digit()) { format!(".iso{name}") } else { format!(".{name}") }
}
