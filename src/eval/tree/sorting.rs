//! gawk's orders of an array's elements, for `for (k in a)`, `asort` and `asorti`.

use std::cmp::Ordering;

use super::expression::call::Functions;
use super::expression::passing::{GeneralCall, Passed};
use super::expression::string::folded;
use crate::diagnostic::{Position, shown};
use crate::eval::state::{Criterion, Outcome, Runtime, SortOrder};
use crate::value::{BigNumbers, Key, SharedArray, Text, Value, big_numbers};

/// How to sort: in an order that awk knows, or by a function of the program.
pub enum Sorter {
    Known(SortOrder),
    /// It takes two subscripts with their values, and gives a negative number if the first comes first.
    Function(GeneralCall),
}

impl Sorter {
    pub fn named(name: &Text, functions: &Functions, position: Position, runtime: &mut Runtime) -> Outcome<Self> {
        if let Some(order) = name.bytes().strip_prefix(b"@").and_then(SortOrder::named) {
            return Ok(Self::Known(order));
        }
        match functions.find(name.bytes()) {
            Some(function) => Ok(Self::Function(GeneralCall::new(function, position))),
            None => {
                let message = format!(
                    "can't sort by \"{}\": it is neither a function nor an order such as @val_num_asc",
                    shown(name.bytes())
                );
                Err(runtime.fail(position, message))
            }
        }
    }

    /// The subscripts and elements of `array`, in order. A link is given as what it leads to.
    pub fn entries(&self, array: &SharedArray, runtime: &mut Runtime) -> Outcome<Vec<Entry>> {
        let mut entries: Vec<Entry> = array.borrow().entries().map(|(key, value)| (key, value.clone())).collect();
        for (_, element) in entries.iter_mut().filter(|entry| entry.1.is_indirect()) {
            *element = match Passed::of_element(element.clone(), runtime)? {
                Passed::Array(array) => array.into(),
                Passed::Scalar(value) => value,
                Passed::Untyped(_) => Value::UNSET,
            };
        }
        match self {
            Self::Known(order) => Ok(in_known_order(entries, *order, runtime)),
            Self::Function(call) => merge_sort(entries, |left, right| is_out_of_order(call, left, right, runtime)),
        }
    }
}

pub type Entry = (Key, Value);

/// What an entry is sorted by. Its parts count in turn.
struct Rank {
    class: Class,
    number: f64,
    /// In one case while `IGNORECASE` is set.
    text: Text,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Number,
    String,
    Array,
}

impl Rank {
    fn of((key, value): &Entry, criterion: Criterion, runtime: &mut Runtime) -> Self {
        let subscript = || Value::from(key.to_text());
        // Every NaN goes after the numbers, and a negative zero is zero.
        let number = |number: f64, text| Self {
            class: Class::Number,
            number: if number.is_nan() { f64::NAN } else { number + 0.0 },
            text,
        };
        let string = |text| Self { class: Class::String, number: 0.0, text };
        match criterion {
            Criterion::SubscriptAsString => string(folded(subscript(), runtime)),
            Criterion::SubscriptAsNumber => number(subscript().to_number(), Text::EMPTY),
            Criterion::SubscriptByType => match key.to_text().to_whole_number() {
                Some(whole) => number(whole, Text::EMPTY),
                None => string(key.to_text()),
            },
            _ if value.is_indirect() => Self { class: Class::Array, number: 0.0, text: Text::EMPTY },
            Criterion::ValueAsString => string(folded(value.clone(), runtime)),
            Criterion::ValueAsNumber => number(value.to_number(), folded(value.clone(), runtime)),
            Criterion::ValueByType => match value.to_numeric() {
                Some(whole) => number(whole, Text::EMPTY),
                None => string(folded(value.clone(), runtime)),
            },
            Criterion::Insertion => string(Text::EMPTY),
        }
    }

    #[inline]
    fn compare(&self, other: &Self) -> Ordering {
        let by_number = self.class.cmp(&other.class).then(self.number.total_cmp(&other.number));
        by_number.then_with(|| self.text.ordering(&other.text))
    }
}

/// As in gawk, ties go by the subscripts: upwards if all are natural numbers, and otherwise as strings.
fn in_known_order(entries: Vec<Entry>, order: SortOrder, runtime: &mut Runtime) -> Vec<Entry> {
    if order.criterion == Criterion::Insertion {
        return entries;
    }
    let mut ranks: Vec<Rank> = entries.iter().map(|entry| Rank::of(entry, order.criterion, runtime)).collect();
    if let Some(numbers) = big_numbers() {
        rank_exactly(&mut ranks, &entries, order.criterion, numbers);
    }
    let mut ranked: Vec<(Rank, usize)> = ranks.into_iter().zip(0..).collect();
    let subscripts: Vec<Text> = entries.iter().map(|(key, _)| key.to_text()).collect();
    let directed = |ordering: Ordering| if order.is_descending { ordering.reverse() } else { ordering };
    let numbers: Option<Vec<u64>> = entries.iter().map(|(key, _)| key.as_integer()?.try_into().ok()).collect();
    let break_tie = |left: usize, right: usize| match &numbers {
        Some(numbers) => numbers[left].cmp(&numbers[right]),
        None => directed(subscripts[left].ordering(&subscripts[right])),
    };
    ranked.sort_unstable_by(|(left, left_index), (right, right_index)| {
        directed(left.compare(right)).then_with(|| break_tie(*left_index, *right_index))
    });
    ranked.into_iter().map(|(_, index)| entries[index].clone()).collect()
}

/// Under `-M` a double cannot tell all numbers apart, so each gives way to its place among the others.
#[cold]
fn rank_exactly(ranks: &mut [Rank], entries: &[Entry], criterion: Criterion, numbers: &dyn BigNumbers) {
    let is_by_subscript = matches!(criterion, Criterion::SubscriptAsNumber | Criterion::SubscriptByType);
    let mut values = Vec::new();
    for (_, (key, value)) in ranks.iter().zip(entries).filter(|(rank, _)| rank.class == Class::Number) {
        values.push(if is_by_subscript { key.as_value() } else { value }.clone());
    }
    for (rank, place) in ranks.iter_mut().filter(|rank| rank.class == Class::Number).zip(numbers.ranks(&values)) {
        rank.number = place as f64;
    }
}

fn is_out_of_order(call: &GeneralCall, left: &Entry, right: &Entry, runtime: &mut Runtime) -> Outcome<bool> {
    let arguments = [
        Passed::Scalar(left.0.to_text().into()),
        Passed::of_element(left.1.clone(), runtime)?,
        Passed::Scalar(right.0.to_text().into()),
        Passed::of_element(right.1.clone(), runtime)?,
    ];
    Ok(call.with_values(arguments, runtime)?.to_number() > 0.0)
}

/// A stable sort. Unlike the standard library's it can fail, and bears a comparison that contradicts itself.
fn merge_sort(
    mut entries: Vec<Entry>,
    mut is_out_of_order: impl FnMut(&Entry, &Entry) -> Outcome<bool>,
) -> Outcome<Vec<Entry>> {
    let mut merged = Vec::with_capacity(entries.len());
    let mut width = 1;
    while width < entries.len() {
        for pair in entries.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let (Some(first), Some(second)) = (left.first(), right.first()) {
                let side = if is_out_of_order(first, second)? { &mut right } else { &mut left };
                merged.extend(side.split_off_first().cloned());
            }
            merged.extend(left.iter().chain(right).cloned());
        }
        std::mem::swap(&mut entries, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(entries)
}
