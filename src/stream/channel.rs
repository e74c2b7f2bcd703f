//! The ways in which a name can be opened.

/// What a name is opened as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Channel {
    /// `<` or `>`
    File,
    /// `>>`
    AppendedFile,
    /// `|`
    Command,
    /// `|&`
    Coprocess,
}

impl Channel {
    pub(super) fn is_file(self) -> bool {
        matches!(self, Self::File | Self::AppendedFile)
    }

    /// Whether a stream that is open on this channel can be used for `wanted`. An open file takes `>` and `>>` alike.
    pub(super) fn serves(self, wanted: Self) -> bool {
        self == wanted || self.is_file() && wanted.is_file()
    }
}

/// The half of a co-process that `close` can be asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Half {
    To,
    From,
}
