//! Holds the reading and printing of numbers against the C library's `strtod` and `snprintf`, and `rand` against
//! its `random`.

#![allow(unsafe_code)]

mod support;

use std::ffi::{CStr, CString};
use std::fs;

use dovekie::testing::Random;
use support::{AWK, Sandbox};

const CASES: usize = 60_000;

macro_rules! c_format {
    ($format:expr, $argument:expr) => {{
        let (format, argument, mut buffer) = (CString::new($format).unwrap(), $argument, [0u8; 2048]);
        // SAFETY: the buffer has the stated length, and each caller pairs its conversion with that type.
        unsafe { libc::snprintf(buffer.as_mut_ptr().cast(), buffer.len(), format.as_ptr(), argument) };
        CStr::from_bytes_until_nul(&buffer).unwrap().to_str().unwrap().to_owned()
    }};
}

/// Feeds the first of each pair to `program` as a line, and expects the second as a line.
fn assert_lines(program: &str, pairs: &[(String, String)]) {
    let sandbox = Sandbox::new();
    fs::write(sandbox.folder().join("input"), pairs.iter().map(|pair| format!("{}\n", pair.0)).collect::<String>())
        .unwrap();
    let outcome = sandbox.run(sandbox.command(AWK).args(["-F|", program, "input"]));
    assert_eq!((outcome.status, outcome.errors.as_str()), (Some(0), ""));
    let output = String::from_utf8(outcome.output).unwrap();
    assert_eq!(output.lines().count(), pairs.len());
    for ((input, expected), line) in pairs.iter().zip(output.lines()) {
        assert_eq!(line, expected, "for {input}");
    }
}

/// Everyday numbers, ties, the neighbours of powers of ten, and any finite bits at all.
fn number(random: &mut Random) -> f64 {
    let scale = 10f64.powi(if random.one_in(3) { random.below(110) as i32 - 45 } else { random.below(22) as i32 - 7 });
    let magnitude = match random.below(7) {
        0 => random.below(100_000) as f64 / random.pick(&[1.0, 10.0, 100.0, 1000.0]),
        1 => random.below(100_000) as f64 / random.pick(&[2.0, 8.0, 64.0, 1024.0]),
        2 => f64::from_bits(scale.to_bits() + 2 - random.below(5) as u64),
        3 => scale * (1.0 - 5.0 * 10f64.powi(-(random.below(16) as i32))).abs(),
        4 => scale * random.next() as f64 / u64::MAX as f64,
        5 => (10 * random.below(10_000_000) + 5) as f64 * random.pick(&[0.1, 1.0, 10.0, 1e6]),
        _ => f64::from_bits(random.next() % f64::MAX.to_bits()),
    };
    if random.one_in(4) { -magnitude + 0.0 } else { magnitude }
}

#[test]
fn strings_are_read_as_strtod_reads_them() {
    let mut random = Random::new(15);
    let pair = |_| {
        let text = match random.below(3) {
            0 => format!("{:.*e}", random.below(25), number(&mut random)),
            1 => format!("{:.*}", random.below(12), number(&mut random)),
            _ => String::from_utf8(random.text(20, b"0011223456789999..eE+- ")).unwrap(),
        };
        let string = CString::new(text.clone()).unwrap();
        // SAFETY: the string ends in NUL, and the pointer for the end may be null.
        let expected = unsafe { libc::strtod(string.as_ptr(), std::ptr::null_mut()) };
        (text, c_format!("%a", expected))
    };
    assert_lines(r#"{ printf "%a\n", $0 }"#, &(0..CASES).map(pair).collect::<Vec<_>>());
}

#[test]
fn every_conversion_prints_what_snprintf_prints() {
    let mut random = Random::new(16);
    let pair = |_| {
        let flags = String::from_utf8(random.text(2, b"-+ #0")).unwrap();
        let width = if random.one_in(2) { String::new() } else { (1 + random.below(24)).to_string() };
        let precision = if random.one_in(3) {
            String::new()
        } else {
            format!(".{}", random.below(20) + 1090 * random.below(50).saturating_sub(48))
        };
        let (start, letter) = (format!("%{flags}{width}{precision}"), random.pick(b"ddiouxXfffFeeeEgggGaA") as char);
        let mut value = number(&mut random);
        let expected = if "diouxX".contains(letter) {
            value %= 9e18;
            // ISO C has `%#.0o` print one digit for 0, but OpenBSD's library prints none.
            let is_lone_zero = letter == 'o' && flags.contains('#') && precision == ".0" && value as i64 == 0;
            let start = if is_lone_zero { format!("%{flags}{width}.1") } else { start.clone() };
            c_format!(format!("{start}ll{letter}"), value as i64)
        } else if letter == 'g' && !flags.contains('#') {
            // ISO C has `%g` drop trailing zeros, but FreeBSD's library keeps them if it rounds an integer's tie down.
            let printed = c_format!(format!("{start}g"), value);
            let mantissa = printed.split_once('e').map_or("", |(mantissa, _)| mantissa);
            let zeros = mantissa.len() - mantissa.trim_end_matches('0').len();
            let digits = precision.strip_prefix('.').map_or(6, |digits| digits.parse().unwrap());
            if zeros == 0 { printed } else { c_format!(format!("%{flags}{width}.{}g", digits - zeros), value) }
        } else {
            c_format!(format!("{start}{letter}"), value)
        };
        (format!("{start}{letter}|{value:e}"), expected)
    };
    assert_lines(r#"{ printf $1 "\n", $2 }"#, &(0..CASES).map(pair).collect::<Vec<_>>());
}

#[test]
fn numbers_become_strings_as_snprintf_makes_them() {
    let mut random = Random::new(17);
    let pair = |_| {
        let value = if random.one_in(3) { number(&mut random).trunc() + 0.0 } else { number(&mut random) };
        (format!("{value:e}"), c_format!(if value.fract() == 0.0 { "%.30g" } else { "%.6g" }, value))
    };
    assert_lines("{ print $0 + 0 }", &(0..CASES).map(pair).collect::<Vec<_>>());
}

/// Each C library has its own sequence, and the awk of its system gives that one.
#[test]
fn a_seed_starts_the_sequence_of_random() {
    unsafe extern "C" {
        safe fn random() -> libc::c_long;
        #[cfg_attr(target_os = "netbsd", link_name = "__srandom60")]
        #[cfg_attr(target_os = "openbsd", link_name = "srandom_deterministic")]
        safe fn srandom(seed: libc::c_uint);
    }
    let pair = |seed: u32| {
        srandom(seed);
        (seed.to_string(), format!("{} {} {}", random(), random(), random()))
    };
    // The product is cut to the same integer whether the dialect divides by 2^31 or by one less.
    let program = "function bits() { return int(rand() * 2^31) } { srand($1); print bits(), bits(), bits() }";
    assert_lines(program, &[0, 1, 42, 1_700_000_000].map(pair));
}
