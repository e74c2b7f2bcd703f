//! What the command line asks for, and the rule by which each option's value is taken.

use crate::diagnostic::Diagnostic;
use crate::dialect::Dialect;
use crate::eval::{Criterion, LintLevel, SortOrder, as_assignment};
use crate::text::escape;

/// Everything that the arguments decide. The options fill it in one by one, and then it is settled.
#[derive(Default)]
pub struct Configuration {
    pub task: Task,
    pub dialect: Dialect,
    pub sources: Vec<Source>,
    /// `ARGV`.
    pub arguments: Vec<Vec<u8>>,
    /// From `-v` and `-F`, in order, each as `name=value`.
    pub assignments: Vec<Vec<u8>>,
    pub csv: Option<u8>,
    pub order: Option<SortOrder>,
    pub is_safe: bool,
    pub is_interactive: bool,
    pub reads_non_decimal_data: bool,
    pub debug_level: u32,
    pub lint: LintLevel,
    pub lints_old: bool,
    pub profile: Option<Vec<u8>>,
    pub variables_file: Option<Vec<u8>>,
    /// `--posix` or `--traditional`, which win over `--gnu` wherever they stand.
    restriction: Option<Dialect>,
    are_options_over: bool,
}

#[derive(Clone, Copy, Default)]
pub enum Task {
    #[default]
    Run,
    Show(Page),
    PrintProgram,
    ListMessages,
}

/// Something that awk says about itself.
#[derive(Clone, Copy)]
pub enum Page {
    Version,
    Licence,
    Summary,
}

/// A piece of the program.
pub enum Source {
    Text(Vec<u8>),
    File(Vec<u8>),
}

/// Whether an option's value was taken, or else what it must be like.
pub type Taken = Result<(), &'static str>;

impl Configuration {
    /// The defaults for an awk that was run under this name.
    pub fn new(name: &[u8]) -> Self {
        let dialect = if name == b"gawk" { Dialect::Gnu } else { Dialect::Bsd };
        Self { dialect, arguments: vec![name.to_vec()], ..Self::default() }
    }

    /// Whether an option has made operands of all the arguments after it.
    pub fn are_options_over(&self) -> bool {
        self.are_options_over
    }

    pub fn end_options(&mut self) {
        self.are_options_over = true;
    }

    pub fn lacks_program(&self) -> bool {
        self.sources.is_empty() && !matches!(self.task, Task::Show(_))
    }

    pub fn show(&mut self, page: Page) {
        self.task = Task::Show(page);
        self.end_options();
    }

    pub fn be_posix(&mut self) {
        self.restriction = Some(Dialect::Posix);
    }

    /// `--posix` is the stricter of the two, so it stays.
    pub fn be_traditional(&mut self) {
        self.restriction.get_or_insert(Dialect::Traditional);
    }

    pub fn lint_old(&mut self) {
        self.lints_old = true;
        if self.lint == LintLevel::Off {
            self.lint = LintLevel::Warn;
        }
    }

    pub fn set_separator(&mut self, separator: Vec<u8>) -> Taken {
        let is_t_a_tab = !self.dialect.is_gnu() && self.restriction != Some(Dialect::Posix);
        let separator: &[u8] = if separator == b"t" && is_t_a_tab { b"\t" } else { &separator };
        self.assign([b"FS=", separator].concat())
    }

    pub fn assign(&mut self, assignment: Vec<u8>) -> Taken {
        if as_assignment(&assignment).is_none() {
            return Err("it must have the form name=value");
        }
        self.assignments.push(assignment);
        Ok(())
    }

    pub fn add_text(&mut self, text: Vec<u8>) -> Taken {
        self.sources.push(Source::Text(text));
        Ok(())
    }

    pub fn add_file(&mut self, name: Vec<u8>) -> Taken {
        self.sources.push(Source::File(name));
        Ok(())
    }

    pub fn add_last_file(&mut self, name: Vec<u8>) -> Taken {
        self.end_options();
        self.add_file(name)
    }

    pub fn set_csv(&mut self, separator: Vec<u8>) -> Taken {
        match escape::unescape(&separator, Dialect::Bsd)[..] {
            [byte] if !b"\"\r\n".contains(&byte) => self.csv = Some(byte),
            _ => return Err("it must be one byte, and neither a quote nor a line end"),
        }
        Ok(())
    }

    pub fn set_order(&mut self, name: Vec<u8>) -> Taken {
        self.order = match name.strip_prefix(b"@").unwrap_or(&name) {
            b"" => Some(SortOrder::ascending(Criterion::SubscriptByType)),
            name => Some(SortOrder::named(name).ok_or("it must be an order such as ind_str_asc or val_num_desc")?),
        };
        Ok(())
    }

    pub fn set_lint(&mut self, level: Vec<u8>) -> Taken {
        self.lint = match &level[..] {
            b"" => LintLevel::Warn,
            b"fatal" => LintLevel::Fatal,
            _ => return Err("it can only be `fatal`"),
        };
        Ok(())
    }

    pub fn set_profile(&mut self, file: Vec<u8>) -> Taken {
        self.profile = Some(file);
        Ok(())
    }

    pub fn set_dump(&mut self, file: Vec<u8>) -> Taken {
        self.variables_file = Some(file);
        Ok(())
    }

    /// Whatever is not a higher number means 1.
    pub fn set_debug(&mut self, level: Vec<u8>) -> Taken {
        let level = String::from_utf8_lossy(&level).parse().unwrap_or(1);
        self.debug_level = level.max(1);
        Ok(())
    }

    /// Decides what depends on several options, whatever their order.
    pub fn settle(&mut self) -> Result<(), Diagnostic> {
        let is_posixly_correct = std::env::var_os("POSIXLY_CORRECT").is_some();
        self.dialect = match (self.restriction, self.dialect) {
            (_, Dialect::Gnu) if is_posixly_correct => Dialect::Posix,
            (Some(restricted), _) => restricted,
            (None, Dialect::Bsd) if is_posixly_correct => Dialect::StrictBsd,
            (None, dialect) => dialect,
        };
        let writes_report = self.profile.is_some() || self.variables_file.is_some();
        if self.is_safe && writes_report {
            let refusal = "writing a profile or the variables to a file is unsafe, and -safe is in effect";
            return Err(Diagnostic::new(refusal));
        }
        Ok(())
    }
}
