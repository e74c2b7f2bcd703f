//! An `awk` that can replace one-true-awk. `man/awk.1` says what it does; this page maps the code.
//!
//! # Modules
//!
//! Each uses only those below it, which `tests/layers.rs` checks.
//!
//! | Module | Job |
//! | --- | --- |
//! | `fuzzing` | The targets of `tests/fuzz`; not part of the binary |
//! | `cli` | Arguments to a configuration, and errors to an exit status |
//! | `tools` | `--lint`, `--check`, `--profile`, `--trace`, `--pretty-print`, `--dump-variables`, `--gen-po`, and the hint to use `--gnu` |
//! | `eval` | The tree walker, in the parts of the next table |
//! | `gettext` | Message catalogues (feature `libraries`) |
//! | `resolve` | Names to numbers, and whether each is a scalar or an array |
//! | `syntax` | Lexer, parser, syntax tree and printer |
//! | `stream` | Files, pipes and co-processes by name, the rules for flushing, and the replacing of a file that is edited in place |
//! | `record` | The reader (`RS`, CSV), the splitter (`FS`), `$0` with its fields, and the formats of tables |
//! | `regex` | Extended regular expressions, matched leftmost-longest |
//! | `value` | Strings, numbers and their conversions, formats, and arrays |
//! | `text` | Bytes or characters, escapes, and vector scans |
//! | `diagnostic`, `dialect`, `dispatch`, `features` | Messages; the table of the rules in which the dialects differ; how a hot `match` is compiled; which Cargo features are built in |
//! | `identifier` | The names of a program, and maps from them |
//! | `sort` | One stable sort for all the code whose speed does not matter |
//! | `sys` | Every call of the C library |
//! | `testing` | The seeded generator of all property tests; not part of the binary |
//!
//! | Part of `eval` | Job | Knows nothing of |
//! | --- | --- | --- |
//! | `parallel` | More than one core (feature `parallel`): the analysis, the workers and the reductions | Options |
//! | `driver` | The phases of a run: `BEGIN`, records, `END` | Kinds of node |
//! | `watch` | The nodes that `--lint` and `--trace` put around others, to check operands and to show what is stored | Options |
//! | `bignum` | `-M` (feature `bignum`): numbers of any size, and the nodes that compute with them | Options |
//! | `lower` | The syntax tree to the tree that is run; `lower::optimize` makes every choice of a specialised node | Running |
//! | `builtin` | The `table` of built-in functions, and a file for each family | The syntax tree |
//! | `tree` | The nodes and how each runs. The plain ones, in `expression` and `statement`, hold most rules of awk; the specialised ones are in `tree::fast` | Syntax, names |
//! | `state` | What a running program has: variables, what the special ones do (`settings`: the meaning of `FS` and `RS`), the main input, calls, and `stop`: how an error, `exit` or `next` leaves a function | Nodes |
//!
//! Only `cli` imports `eval::parallel`. The rest of the evaluator offers it two hooks: `lower::Rewriter`, which may
//! replace a node as it is made, and `driver::PauseHandler`, which the main loop calls between reads. `eval::watch` and
//! `eval::bignum` come in by the first of these too.
//!
//! `unsafe` is allowed only in `main`, `sys`, `text::scan`, `value::packed`, `value::send::frozen` and `value::slot`.
//!
//! # Features
//!
//! All are on by default. The base build, `--no-default-features`, compiles none of these modules.
//!
//! | Feature | Its modules |
//! | --- | --- |
//! | `parallel` | `eval::parallel`, `eval::state::snapshot`, `value::send`, `sys::threads`, `sys::budget` |
//! | `network` | `stream::network`, `sys::network` |
//! | `libraries` | `eval::builtin::library::loadable`, `eval::builtin::translate`, `gettext`, `sys::charset` |
//! | `bignum` | `eval::bignum` |
//!
//! # The path of a program
//!
//! `cli::arguments` reads the options and `cli::sources` the text. `syntax::parse_files` makes a tree of
//! it, and `resolve::resolve` numbers its variables. `eval::lower` makes the tree that is run, in
//! which each variable is a `Slot` and each dialect's choice has been made. `eval::driver` runs it.
//! An error travels up as a `Stop`, gathering the calls that it leaves, to `cli::session`, which
//! flushes the output, shows the `Diagnostic` and closes the streams.
//!
//! # The path of a record
//!
//! `eval::state` takes the next operand from `ARGV`, and `stream` opens it. `record::Reader` hands
//! out each record as a `Text` that is a view of the read buffer. `record::Record` holds it as `$0`,
//! and has `record::Splitter` find fields only as far as one is asked for. A node asks its children
//! for a value, a number or a truth, whichever it needs. `print` appends to a buffer of
//! `stream`, which writes it when it is full or could be observed; for redirected output, `sys::watch`
//! also does so from a timer and before a fatal signal. None of this allocates.
//!
//! In a long input the main loop pauses, and if its analysis of the program allows it, `eval::parallel` has workers
//! read the rest in chunks. Each has its own state and tree. What a worker cannot do exactly, it leaves undone.
//!
//! # How to add
//!
//! - **A built-in function:** a row in `eval::builtin::table`, and in its family's file a
//!   function that makes a node from the arguments. The parser, `resolve` and `--lint` ask the table.
//!   `tolower` in `eval::builtin::string` is a short model. Its `Origin` says which dialects have it.
//! - **A library for `@load`:** a file in `eval::builtin::library::loadable`, and a row in the table there.
//! - **A difference between dialects:** a row in `dialect::rules`, and its name in the table of `man/awk.1`. The code
//!   asks for the rule, not for the dialect.
//! - **A check for `--lint`:** in its family's file in `tools::lint`, reported by `Linter::mistake` or `Linter::error`,
//!   with a case for what it finds and one for the idioms that it must leave alone.
//! - **An option:** a row in one of the groups of `cli::options`, which also gives `--help`.
//! - **A test:** a case in `testdata/cases`, in the file of its topic. `tests/README.md` lists the
//!   other kinds of test.
//! - **A fast path:** keep the plain path beside it, test that they agree, and measure the gain
//!   with `tests/bench/run`. A specialised node goes in `eval::tree::fast`, and its choice in
//!   `eval::lower::optimize`. All the cases then test it, since they also run without such nodes.

#![cfg_attr(
    not(all(feature = "parallel", feature = "network", feature = "libraries", feature = "bignum")),
    allow(dead_code, unused_imports, reason = "what only a feature uses is checked in the default build")
)]

mod cli;
mod diagnostic;
mod dialect;
mod dispatch;
mod eval;
mod features;
#[cfg(feature = "libraries")]
mod gettext;
mod identifier;
mod record;
mod regex;
mod resolve;
mod sort;
mod stream;
mod syntax;
mod sys;
mod text;
mod tools;
mod value;

#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
#[doc(hidden)]
pub mod testing;

#[doc(hidden)]
pub use cli::run;
#[doc(hidden)]
pub use sys::allocator::Allocator;
#[doc(hidden)]
pub use sys::process::arguments;
