//! What the generated programs and inputs are made of: one grammar for each awk that is compared.
//!
//! The rules steer clear of what the manual lists as a difference, and of the other awk's own
//! faults. A comment says so wherever they do.

mod arrays;
mod bignum;
mod bulk;
mod common;
mod core;
mod csv;
mod gnu;
mod jobs;
mod kinds;
mod modern;
mod nesting;
mod newer;
mod order;
mod record;
mod streams;

use crate::grammar::{Grammar, Start};

pub const OPENBSD: Grammar = Grammar {
    starts: &[
        Start { weight: 5, program: "«core program»", input: "«input»", options: &[] },
        Start { weight: 1, program: "«csv program»", input: "«csv input»", options: &["--csv"] },
        Start { weight: 3, program: "«array program»", input: "«input»", options: &[] },
        Start { weight: 3, program: "«order program»", input: "«input»", options: &[] },
        Start { weight: 3, program: "«record program»", input: "«input»", options: &[] },
        Start { weight: 3, program: "«stream program»", input: "«input»", options: &[] },
        Start { weight: 2, program: "«bulk program»", input: "«input»", options: &[] },
    ],
    rules: &[
        core::RULES,
        csv::RULES,
        arrays::RULES,
        order::RULES,
        record::RULES,
        streams::RULES,
        bulk::RULES,
        common::RULES,
    ],
    newer_rules: &[],
    dialect: &[],
    refusals: &["syntax error", "illegal primary"],
};

pub const GNU: Grammar = Grammar {
    starts: &[
        Start { weight: 2, program: "«gnu program»", input: "«input»", options: &[] },
        Start { weight: 3, program: "«nesting program»", input: "«input»", options: &[] },
        Start { weight: 4, program: "«modern program»", input: "«input»", options: &[] },
        Start { weight: 4, program: "«kinds program»", input: "«input»", options: &[] },
        Start { weight: 1, program: "«order program»", input: "«input»", options: &[] },
        Start { weight: 2, program: "«bulk program»", input: "«input»", options: &[] },
        // These have expressions that match nothing, so they work on bytes.
        Start { weight: 2, program: "«core program»", input: "«input»", options: &["-b"] },
        Start { weight: 1, program: "«record program»", input: "«input»", options: &["-b"] },
    ],
    rules: &[
        gnu::RULES,
        nesting::RULES,
        modern::RULES,
        kinds::RULES,
        order::RULES,
        core::RULES,
        record::RULES,
        arrays::RULES,
        bulk::COPROCESSES,
        bulk::RULES,
        common::RULES,
    ],
    newer_rules: &[],
    dialect: &["--gnu"],
    // gawk works out constants before the program runs, and its status for a syntax error is 1.
    refusals: &["error: division by zero", "syntax error"],
};

pub const GNU_5_4: Grammar = Grammar { newer_rules: newer::RULES, dialect: &["--dialect=gawk-5.4"], ..GNU };

pub const BIG: Grammar = Grammar {
    starts: &[
        Start { weight: 4, program: "«big program»", input: "«big input»", options: &["-M"] },
        // These round the constants too.
        Start {
            weight: 1,
            program: "«big program»",
            input: "«big input»",
            options: &["-M", "-vPREC=90", "-vROUNDMODE=U"],
        },
    ],
    rules: &[bignum::RULES],
    ..GNU
};

/// These two have no starts, as `crate::jobs` puts their programs together.
pub const JOBS: Grammar = Grammar { starts: &[], rules: &[jobs::RULES], newer_rules: &[], dialect: &[], refusals: &[] };
pub const JOBS_WITH_HEADER: Grammar = Grammar { rules: &[jobs::HEADED, jobs::RULES], ..JOBS };
