//! Powers, roots and the transcendental functions, each correctly rounded.
//!
//! Zeros, infinities and NaN follow C, by way of [`Number::stand_in`].

use std::cmp::Ordering;
use std::f64::consts::FRAC_PI_4;

use dashu_base::{BitTest, EstimatedLog2, Sign};
use dashu_int::{IBig, UBig};

use super::arithmetic::special;
use super::context::{Context, Estimate, Working};
use super::limits::{Computed, Fault, SERIES_BITS, checked_bits};
use super::number::{Float, Number, bits_of, in_units, magnitude_of, order_of_magnitude};

/// The exponential of a number of this order of magnitude is out of the range of every precision.
const HOPELESS_ORDER: i64 = 33;

/// No series has the precision to show a term that is smaller by this order of magnitude. `dashu` must not be given
/// such a term: its exponents are `isize`, and on 32 bits those of the term's powers overflow.
const NEGLIGIBLE_ORDER: i64 = 1 << 24;

/// An integer to the power of an integer that is not negative is an integer.
pub fn power(base: &Number, exponent: &Number) -> Computed<Number> {
    if let (Number::Integer(base), Number::Integer(exponent)) = (base, exponent)
        && exponent.sign() == Sign::Positive
    {
        return power_of_integer(base, exponent);
    }
    match (base.as_float(), exponent.as_float()) {
        (Some(float), Some(exponent)) if base.stand_in().abs() != 1.0 => power_of_float(&float, &exponent),
        // All that counts of the exponent is its sign, and whether it is a fraction, odd or even.
        (_, Some(exponent)) => {
            let kind = [0.5, 1.0, 2.0][(exponent.exponent().signum() + 1) as usize];
            Ok(special(base.stand_in().powf(exponent.sign() * kind)))
        }
        _ => Ok(special(base.stand_in().powf(exponent.stand_in()))),
    }
}

fn power_of_integer(base: &IBig, exponent: &IBig) -> Computed<Number> {
    let count = match usize::try_from(exponent) {
        Ok(0) => 0,
        _ if bits_of(base) <= 1 => 2 - usize::from(exponent.bit(0)),
        Ok(count) => checked_bits((f64::from(base.log2_bounds().0) * count as f64) as i64).map(|_| count)?,
        Err(_) => return Err(Fault::TooLarge),
    };
    Number::integer(base.pow(count))
}

/// The magnitude of `base` is not 1.
fn power_of_float(base: &Float, exponent: &Float) -> Computed<Number> {
    if base.sign() == Sign::Negative && exponent.exponent() < 0 {
        return Ok(Number::NAN);
    }
    let context = Context::current();
    let (base, exponent) = without_exact_roots(base.clone(), exponent.clone());
    if exponent.exponent() >= 0 && order_of_magnitude(&exponent) < HOPELESS_ORDER {
        let (count, bits) = (in_units(&exponent, 0)?, bits_of(base.significand()).min(SERIES_BITS));
        return context.settle(bits, Ordering::Equal, &|it| Estimate::of_function(it.powi(&base, count.clone())));
    }
    check_precision(&base)?;
    let sign = if exponent.exponent() == 0 { base.sign() } else { Sign::Positive };
    let grows = (order_of_magnitude(&base) > 0) == (exponent.sign() == Sign::Positive);
    let magnitude = Float::new(magnitude_of(&base).into(), base.exponent());
    let logarithm = Estimate::of_function(Working::new(8).ln(&magnitude, None)).float.or(Err(Fault::Unsettled))?;
    if order_of_magnitude(&logarithm) + order_of_magnitude(&exponent) > HOPELESS_ORDER {
        return Ok(if grows { context.overflow(sign) } else { context.underflow(sign) });
    }
    let side = if grows { Ordering::Greater } else { Ordering::Less };
    context.settle(0, side, &|it| Estimate::of_function(it.powf(&base, &exponent, None)))
}

/// Turns `9^1.5` into `3^3`. If the exponent is still a fraction, the power is irrational. `dashu` needs that: it would
/// search without end for the side of a boundary on which an exact power lies.
fn without_exact_roots(mut base: Float, mut exponent: Float) -> (Float, Float) {
    while exponent.exponent() < 0 {
        let root = Estimate::of_arithmetic(Working::new(bits_of(base.significand()) / 2 + 2).sqrt(&base));
        let Estimate { float: Ok(root), is_exact: true } = root else { break };
        let (significand, scale) = exponent.into_parts();
        (base, exponent) = (root, Float::new(significand, scale + 1));
    }
    (base, exponent)
}

/// `5^count`. If that has more than `enough_bits`, it may be rounded to so many.
pub fn power_of_five(count: usize, enough_bits: usize) -> Computed<Float> {
    if count <= enough_bits.max(1000) / 2 {
        return Ok(Float::new(IBig::from(5).pow(count), 0));
    }
    let five = Float::new(5.into(), 0);
    Estimate::of_function(Working::new(enough_bits).powi(&five, count.into())).float.or(Err(Fault::Unsettled))
}

pub fn sqrt(number: &Number) -> Computed<Number> {
    let Some(float) = number.as_float().filter(|it| it.sign() == Sign::Positive) else {
        return Ok(special(number.stand_in().sqrt()));
    };
    let root = &|it: Working| Estimate::of_arithmetic(it.sqrt(&float));
    Context::current().settle(bits_of(float.significand()), Ordering::Equal, root)
}

pub fn exp(number: &Number) -> Computed<Number> {
    let Some(float) = number.as_float() else { return Ok(special(number.stand_in().exp())) };
    let (context, grows) = (Context::current(), float.sign() == Sign::Positive);
    if order_of_magnitude(&float) >= HOPELESS_ORDER {
        return Ok(if grows { context.overflow(Sign::Positive) } else { context.underflow(Sign::Positive) });
    }
    check_precision(&float)?;
    let side = if grows { Ordering::Greater } else { Ordering::Less };
    context.settle(0, side, &|it| Estimate::of_function(it.exp(&float, None)))
}

pub fn log(number: &Number) -> Computed<Number> {
    let stand_in = number.stand_in();
    let Some(float) = number.as_float().filter(|_| stand_in > 0.0 && stand_in != 1.0) else {
        return Ok(special(stand_in.ln()));
    };
    check_precision(&float)?;
    // log(1 + x) is a little below x.
    let side = if stand_in > 1.0 { Ordering::Less } else { Ordering::Greater };
    Context::current().settle(0, side, &|it| Estimate::of_function(it.ln(&float, None)))
}

pub fn sin(number: &Number) -> Computed<Number> {
    let Some(angle) = number.as_float() else { return Ok(special(number.stand_in().sin())) };
    check_angle(&angle)?;
    if order_of_magnitude(&angle) < -NEGLIGIBLE_ORDER {
        let itself = |_| Estimate { float: Ok(Float::clone(&angle)), is_exact: false };
        return Context::current().settle(0, Ordering::Less, &itself);
    }
    Context::current().settle(0, Ordering::Less, &|it| Estimate::of_function(it.sin(&angle, None)))
}

pub fn cos(number: &Number) -> Computed<Number> {
    let Some(angle) = number.as_float() else { return Ok(special(number.stand_in().cos())) };
    check_angle(&angle)?;
    Context::current().settle(0, Ordering::Less, &|it| Estimate::of_function(it.cos(&angle, None)))
}

pub fn atan2(rise: &Number, run: &Number) -> Computed<Number> {
    let is_diagonal = [run, &run.negated()].iter().any(|run| rise.compare(run) == Some(Ordering::Equal));
    if let (Some(rise), Some(run), false) = (rise.as_float(), run.as_float(), is_diagonal) {
        check_precision(&rise)?;
        check_precision(&run)?;
        return atan2_of_floats(&rise, &run);
    }
    // The angle is a multiple of a quarter of pi, for which there is a much faster series.
    let quarters = (rise.stand_in().atan2(run.stand_in()) / FRAC_PI_4).round();
    if quarters == 0.0 || quarters.is_nan() {
        return Ok(special(quarters));
    }
    let context = Context::current();
    let pi = Working::new(context.precision.bits + 128).pi::<2>(None).value().into_repr();
    let multiple = magnitude_of(&pi) * UBig::from(quarters.abs() as u8);
    Ok(context.round_parts(rise.sign(), multiple, pi.exponent() as i64 - 2))
}

fn atan2_of_floats(rise: &Float, run: &Float) -> Computed<Number> {
    let (context, gap) = (Context::current(), order_of_magnitude(rise) - order_of_magnitude(run));
    if gap < -NEGLIGIBLE_ORDER && run.sign() == Sign::Positive {
        return context.settle(0, Ordering::Less, &|it| Estimate::of_function(it.div(rise, run)));
    }
    // The angle depends only on the ratio, and no precision shows how far that is beyond `NEGLIGIBLE_ORDER`.
    let with_order = |float: &Float, order: i64| {
        Float::new(float.significand().clone(), order as isize - bits_of(float.significand()) as isize)
    };
    let (rise, run) = (with_order(rise, gap.clamp(-NEGLIGIBLE_ORDER, NEGLIGIBLE_ORDER)), with_order(run, 0));
    context.settle(0, Ordering::Less, &|it| Estimate::of_function(it.atan2(&rise, &run, None)))
}

/// The bits of the argument's fraction count too, since near a zero of the function all of them matter.
fn check_precision(argument: &Float) -> Computed<()> {
    let fraction_bits = bits_of(argument.significand()).min(argument.exponent().min(0).unsigned_abs());
    if Context::current().precision.bits.max(fraction_bits) > SERIES_BITS { Err(Fault::TooPrecise) } else { Ok(()) }
}

/// Taking whole turns off an angle needs as many bits of pi as the angle has before its point.
fn check_angle(angle: &Float) -> Computed<()> {
    if order_of_magnitude(angle) > SERIES_BITS as i64 { Err(Fault::AngleTooLarge) } else { check_precision(angle) }
}
