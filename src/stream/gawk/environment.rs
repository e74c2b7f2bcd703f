//! Exporting `ENVIRON`: the array is copied to the real environment just before something reads that.

use std::env;
use std::os::unix::ffi::OsStrExt;

use crate::sys::{locale, process};
use crate::text::Encoding;
use crate::value::{NumberFormat, SharedArray, Text, Value};

pub struct Environment(pub SharedArray);

impl Environment {
    pub fn export(&self) {
        let array = self.0.borrow();
        for (name, _) in env::vars_os() {
            if array.get(&Text::new(name.as_bytes()).into()).is_none() {
                change(name.as_bytes(), None);
            }
        }
        for (name, value) in array.entries() {
            change(name.to_text().bytes(), Some(value));
        }
    }

    pub fn export_one(&self, name: &str) {
        change(name.as_bytes(), self.0.borrow().get(&name.into()));
    }
}

fn change(name: &[u8], value: Option<&Value>) {
    let text = value.map(|value| value.clone().into_text(&NumberFormat::default()));
    let wanted = text.as_ref().map(Text::bytes);
    if env::var_os(std::ffi::OsStr::from_bytes(name)).as_ref().map(|present| present.as_bytes()) == wanted {
        return;
    }
    // Awk's own locale is read when it is first needed, and must be the one that it was started in.
    if name.starts_with(b"LC_") || name == b"LANG" {
        Encoding::of_locale();
        locale::adopt_time();
        locale::punctuation();
    }
    process::set_variable(name, wanted);
}
