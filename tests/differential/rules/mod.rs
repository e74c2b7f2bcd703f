//! What the generated programs and inputs are made of: one grammar for each awk that is compared.
//!
//! The rules steer clear of what the manual lists as a difference, and of the other awk's own
//! faults. A comment says so wherever they do.

mod common;
mod core;
mod csv;
mod gnu;

use crate::grammar::{Grammar, Start};

pub const OPENBSD: Grammar = Grammar {
    starts: &[
        Start { weight: 9, program: "«core program»", input: "«input»", options: &[] },
        Start { weight: 1, program: "«csv program»", input: "«csv input»", options: &["--csv"] },
    ],
    rules: &[core::RULES, csv::RULES, common::RULES],
    dialect: &[],
    refusals: &["syntax error", "illegal primary"],
};

pub const GNU: Grammar = Grammar {
    starts: &[Start { weight: 1, program: "«gnu program»", input: "«input»", options: &[] }],
    rules: &[gnu::RULES, common::RULES],
    dialect: &["--gnu"],
    refusals: &[],
};
