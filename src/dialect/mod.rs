//! Which awk is spoken. It is chosen once at start-up, and no hot path asks.
//!
//! Code never asks which dialect it is, but for a rule of the table in [`rules`], such as
//! [`Dialect::has_negative_zero`].

mod rules;

use rules::{Answer, ROWS};

/// Who first offered a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Posix,
    /// OpenBSD's awk has it.
    Bsd,
    /// From gawk or mawk, and unable to change the meaning of a program that works without it.
    Harmless,
    /// From gawk, and able to change the meaning of such a program.
    Gnu,
}

/// A column of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Name {
    OpenBsd,
    FreeBsd,
    NetBsd,
    MacOs,
    Posix,
    Gawk,
    Gawk54,
}

impl Name {
    const COUNT: usize = Self::Gawk54 as usize + 1;

    /// In the order of the columns, each with the word that `--dialect` takes for it.
    const ALL: [(Self, &str); Self::COUNT] = [
        (Self::OpenBsd, "openbsd"),
        (Self::FreeBsd, "freebsd"),
        (Self::NetBsd, "netbsd"),
        (Self::MacOs, "macos"),
        (Self::Posix, "posix"),
        (Self::Gawk, "gawk"),
        (Self::Gawk54, "gawk-5.4"),
    ];

    /// The dialect of the awk which this build replaces.
    const NATIVE: Self = if cfg!(target_os = "freebsd") {
        Self::FreeBsd
    } else if cfg!(target_os = "netbsd") {
        Self::NetBsd
    } else if cfg!(target_os = "macos") {
        Self::MacOs
    } else {
        Self::OpenBsd
    };
}

/// A column that changes a few rules of a dialect.
#[derive(Clone, Copy)]
pub enum Modifier {
    /// `--traditional`
    Traditional,
    /// `POSIXLY_CORRECT`
    PosixlyCorrect,
}

impl Modifier {
    const COUNT: usize = Self::PosixlyCorrect as usize + 1;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    name: Name,
    /// A bit for each row of the table.
    rules: u128,
}

impl Default for Dialect {
    fn default() -> Self {
        Self::of_column(Name::NATIVE)
    }
}

impl Dialect {
    pub const OPENBSD: Self = Self::of_column(Name::OpenBsd);
    pub const POSIX: Self = Self::of_column(Name::Posix);
    pub const GAWK: Self = Self::of_column(Name::Gawk);
    pub const GAWK_5_4: Self = Self::of_column(Name::Gawk54);

    pub fn named(word: &[u8]) -> Option<Self> {
        Name::ALL.iter().find(|(_, it)| it.as_bytes() == word).map(|&(name, _)| Self::of_column(name))
    }

    const fn of_column(name: Name) -> Self {
        let (mut rules, mut row) = (0, 0);
        while row < ROWS.len() {
            if matches!(ROWS[row].dialects[name as usize], Answer::Yes) {
                rules |= 1 << row;
            }
            row += 1;
        }
        Self { name, rules }
    }

    pub fn with(mut self, modifier: Modifier) -> Self {
        for (number, row) in ROWS.iter().enumerate() {
            match row.modifiers[modifier as usize] {
                Answer::Yes => self.rules |= 1 << number,
                Answer::No => self.rules &= !(1 << number),
                Answer::Unchanged => {}
            }
        }
        self
    }

    pub fn offers(self, origin: Origin) -> bool {
        match origin {
            Origin::Posix => true,
            Origin::Bsd => self.has_openbsd_extensions(),
            Origin::Harmless => self.has_harmless_extensions(),
            Origin::Gnu => self.has_gawk_extensions(),
        }
    }

    /// The version of the gawk whose programs a GNU dialect runs.
    pub fn gawk_version(self) -> &'static str {
        if self.reports_gawk_5_4() { "5.4.1" } else { "5.2.1" }
    }

    /// Why this dialect does not offer `feature`.
    pub fn refusal(self, feature: &str) -> String {
        if self.name == Name::Posix {
            format!("{feature} is an extension, which --posix refuses")
        } else if !self.has_harmless_extensions() {
            format!("{feature} is an extension, which --traditional refuses")
        } else {
            format!("{feature} needs --gnu")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each rule that a comment in the manual's table names, with the letters of the row below that comment.
    fn rules_of_manual() -> Vec<(&'static str, String)> {
        let (_, table) = include_str!("../../man/awk.1").split_once(".Bl -tag -width ofnmpgG").unwrap();
        let (mut rules, mut names) = (Vec::new(), Vec::new());
        for line in table.lines().take_while(|&line| line != ".El") {
            if let Some(comment) = line.strip_prefix(".\\\" ") {
                names.extend(comment.split(' '));
            } else if let Some(letters) = line.strip_prefix(".It Li ") {
                assert!(!names.is_empty(), "the row {letters} names no rule");
                rules.extend(names.drain(..).map(|name| (name, letters.to_string())));
            }
        }
        rules
    }

    fn letters(row: &rules::Row) -> String {
        let cells = row.dialects.iter().zip("ofnmpgG".chars());
        cells.map(|(answer, letter)| if matches!(answer, Answer::Yes) { letter } else { '-' }).collect()
    }

    #[test]
    fn the_manual_has_the_table_of_the_code() {
        let in_manual = rules_of_manual();
        for row in ROWS {
            let rule = (row.name, letters(row));
            assert!(in_manual.contains(&rule), "DIALECTS in awk(1) lacks {rule:?}");
        }
        assert_eq!(in_manual.len(), ROWS.len());
    }
}
