//! Which awk is spoken. It is chosen once at start-up, and no hot path asks.

/// The gawk whose programs the GNU dialect runs.
pub const GAWK_VERSION: &str = "5.2.1";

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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Bsd,
    /// The default with `POSIXLY_CORRECT` set.
    StrictBsd,
    /// `--traditional`: OpenBSD's awk and nothing more.
    Traditional,
    Posix,
    Gnu,
}

impl Dialect {
    pub fn offers(self, origin: Origin) -> bool {
        match origin {
            Origin::Posix => true,
            Origin::Bsd => self != Self::Posix,
            Origin::Harmless => !matches!(self, Self::Posix | Self::Traditional),
            Origin::Gnu => self.is_gnu(),
        }
    }

    pub fn is_gnu(self) -> bool {
        self == Self::Gnu
    }

    /// Whether the corners in which OpenBSD's grammar differs from POSIX's and gawk's are kept.
    pub fn has_openbsd_grammar(self) -> bool {
        !matches!(self, Self::Posix | Self::Gnu)
    }

    /// Whether `\\` in a replacement is one backslash, and `/` ends a regular expression even in brackets.
    pub fn is_posixly_correct(self) -> bool {
        matches!(self, Self::StrictBsd | Self::Posix)
    }

    /// Why this dialect does not offer `feature`.
    pub fn refusal(self, feature: &str) -> String {
        match self {
            Self::Posix => format!("{feature} is an extension, which --posix refuses"),
            Self::Traditional => format!("{feature} is an extension, which --traditional refuses"),
            _ => format!("{feature} needs --gnu"),
        }
    }
}
