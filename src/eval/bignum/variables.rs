//! `PREC`, `ROUNDMODE`, and the entries of `PROCINFO`. They exist only under the option, and so reserve no name.

use super::context::{Context, Precision, Rounding};
use super::limits;
use crate::diagnostic::{Position, shown};
use crate::eval::lower::Unit;
use crate::eval::state::{Outcome, Runtime, as_assignment};
use crate::value::{Text, Value};

const FORMATS: [(&str, Precision); 5] = [
    ("half", Precision::of_format(11, 1 << 4)),
    ("single", Precision::of_format(24, 1 << 7)),
    ("double", Precision::of_format(53, 1 << 10)),
    ("quad", Precision::of_format(113, 1 << 14)),
    ("oct", Precision::of_format(237, 1 << 18)),
];

pub fn define(unit: Unit, runtime: &mut Runtime) {
    runtime.globals.declare_observed("PREC", Context::current().precision.bits.into(), set_precision);
    runtime.globals.declare_observed("ROUNDMODE", "N".into(), set_rounding);
    if unit.uses_predefined("PROCINFO") {
        runtime.specials.process().with(|array| {
            array.set("prec_min", 1.0);
            array.set("prec_max", limits::PRECISION);
            // Programs look for these two to learn whether there are big numbers.
            array.set("mpfr_version", "dashu-float");
            array.set("gmp_version", "dashu-int");
        });
    }
    // As in gawk, the program's constants are rounded as `-v` says. A wrong value is reported when it is assigned.
    let mut context = Context::current();
    for (name, value) in unit.assignments.iter().filter_map(|text| as_assignment(text)) {
        let value = Value::from(Text::new(value));
        match name {
            "PREC" => {
                let precision = precision_named(&value).filter(|it| it.bits <= limits::PRECISION);
                context.precision = precision.unwrap_or(context.precision);
            }
            "ROUNDMODE" => context.rounding = rounding_named(&value).unwrap_or(context.rounding),
            _ => {}
        }
    }
    context.make_current();
}

fn set_precision(value: Value, position: Option<Position>, runtime: &mut Runtime) -> Outcome<()> {
    let Some(precision) = precision_named(&value) else {
        let choices = "PREC must be a number of bits, or half, single, double, quad or oct";
        return warn_of(value, choices, position, runtime);
    };
    if precision.bits > limits::PRECISION {
        return Err(runtime.fail(position, format!("PREC is over the limit of {} bits", limits::PRECISION)));
    }
    Context { precision, ..Context::current() }.make_current();
    Ok(())
}

fn set_rounding(value: Value, position: Option<Position>, runtime: &mut Runtime) -> Outcome<()> {
    let Some(rounding) = rounding_named(&value) else {
        return warn_of(value, "ROUNDMODE must be N, Z, U, D or A", position, runtime);
    };
    Context { rounding, ..Context::current() }.make_current();
    Ok(())
}

fn warn_of(value: Value, choices: &str, position: Option<Position>, runtime: &mut Runtime) -> Outcome<()> {
    let value = shown(runtime.to_text(value).bytes());
    runtime.warn(position, format!("{choices}; \"{value}\" is ignored"))
}

fn precision_named(value: &Value) -> Option<Precision> {
    let text = value.as_text().map_or(&[][..], Text::bytes);
    if let Some((_, format)) = FORMATS.iter().find(|(name, _)| text.eq_ignore_ascii_case(name.as_bytes())) {
        return Some(*format);
    }
    let bits = value.to_number() as usize;
    (bits > 0).then_some(Precision::of_bits(bits))
}

fn rounding_named(value: &Value) -> Option<Rounding> {
    match value.as_text()?.bytes() {
        b"N" | b"n" => Some(Rounding::Nearest),
        b"Z" | b"z" => Some(Rounding::TowardZero),
        b"U" | b"u" => Some(Rounding::Up),
        b"D" | b"d" => Some(Rounding::Down),
        b"A" | b"a" => Some(Rounding::AwayFromZero),
        _ => None,
    }
}
