//! The separator under which a row and the rows below it agree in width.

use std::io;
use std::rc::Rc;

use super::first_rows::{FirstRows, Row};
use super::shape::{Shape, is_number};

/// So many rows below a candidate are compared with it, comments apart.
pub const MOST_ROWS_BELOW: usize = 30;

/// A row, read in the way that suits it best.
#[derive(Clone)]
pub struct Candidate {
    pub index: usize,
    pub row: Rc<Row>,
    pub shape: Shape,
}

/// The way to read a row that suits it best, by itself.
pub fn best_shape(row: &Row) -> Shape {
    let rank = |it: &Shape| (it.names, it.is_well_quoted, it.is_separated, !it.is_prose, it.width);
    // Of equal ones, the last would be taken.
    row.shapes.iter().rev().copied().max_by_key(rank).unwrap_or_default()
}

/// Some of the rows below a row, without comments. The first `needed` are waited for.
pub fn rows_below(rows: &mut FirstRows, mut index: usize, needed: usize, most: usize) -> io::Result<Vec<Rc<Row>>> {
    let (mut below, is_marked) = (Vec::new(), rows.get(index).is_marked);
    let end = index + MOST_ROWS_BELOW;
    while below.len() < most && index < end {
        index += 1;
        let Some(row) = (if below.len() < needed { rows.needed(index)? } else { rows.at_hand(index)? }) else { break };
        // Data may start with `#` too, but only comments are likely to follow a comment.
        if !row.is_marked || !is_marked && !row.is_comment() {
            below.push(row);
        }
    }
    Ok(below)
}

/// The separator under which a row and those below it agree in width, and a doubt if there are two.
pub fn settle_separator(rows: &mut FirstRows, index: usize, may_wait: bool) -> io::Result<(Candidate, Option<String>)> {
    let row = rows.get(index);
    if row.shapes.len() == 1 {
        return Ok((Candidate { index, shape: row.shapes[0], row }, None));
    }
    // Several tabs in a row may line up columns that blanks separate.
    let has_tab_run = row.text.bytes().trim_ascii().windows(2).any(|pair| pair == b"\t\t");
    let may_be_aligned = has_tab_run && row.shapes[0].separator.is_none();
    let best = best_shape(&row);
    let rivals = row.shapes.iter().filter(|it| it.is_separated && it.is_well_quoted && it.names == best.names).count();
    let is_open = rivals > 1 || may_be_aligned || best.width == 1;
    if !is_open && best.is_separated && row.shapes.iter().filter(|it| it.is_separated).count() == 1 {
        return Ok((Candidate { index, row, shape: best }, None));
    }
    let below = rows_below(rows, index, usize::from(is_open && may_wait), MOST_ROWS_BELOW)?;
    let agreeing = |shape: &Shape| below.iter().filter(|it| it.under(shape.separator).width == shape.width).count();
    let is_aligned = may_be_aligned && agreeing(&row.under(Some(b'\t'))) <= agreeing(&row.shapes[0]);
    let fit = |it: &Shape| {
        let is_tab = it.separator == Some(b'\t');
        let is_separated = it.is_separated && !(is_tab && is_aligned);
        let agreeing = if is_separated { agreeing(it) } else { 0 };
        // Names seldom hold tabs.
        (it.names, it.is_well_quoted, is_separated, agreeing, !it.is_prose, is_tab && is_separated, it.width)
    };
    let ways = row
        .shapes
        .iter()
        .rev()
        .filter(|it| !(is_aligned && it.separator == Some(b'\t') && it.names == row.shapes[0].names));
    let mut shape = ways.copied().max_by_key(fit).unwrap_or(best);
    if shape.width == 1 {
        shape = single_column(&row, shape, &below);
    }
    let is_as_good = |other: &&Shape| match shape.is_separated {
        true => fit(other) == fit(&shape),
        false => shape.width > 1 && !other.is_prose && !below.is_empty() && agreeing(other) == below.len(),
    };
    let others = row.shapes.iter().filter(|it| it.is_separated && it.separator != shape.separator);
    let other = others.filter(|it| !(may_be_aligned && it.separator == Some(b'\t'))).find(is_as_good);
    // A file that tabs separate is often read as well at blanks.
    let other = other.filter(|it| it.separator != Some(b'\t') || it.width != shape.width || shape.is_separated);
    let doubt = other.map(|other| {
        let byte = other.separator.unwrap_or_default().escape_ascii();
        let (taken, other) = (name_of(shape.separator), name_of(other.separator));
        format!("it is split at {taken}, but may be separated by {other}; if so, use --csv='{byte}'")
    });
    Ok((Candidate { index, row, shape }, doubt))
}

fn name_of(separator: Option<u8>) -> &'static str {
    match separator {
        None => "blanks",
        Some(b',') => "commas",
        Some(b';') => "semicolons",
        Some(b'\t') => "tabs",
        Some(_) => "bars",
    }
}

/// One column is CSV, with a separator that cuts no name such as `Wu, Bo` and no number such as `3,50`. Only one that
/// is lined up with blanks is split at them.
fn single_column(header: &Row, shape: Shape, below: &[Rc<Row>]) -> Shape {
    let is_padded = |row: &Row| row.text.bytes().trim_ascii().len() < row.text.len();
    let is_word = |row: &Row| row.under(None).width == 1;
    if shape.separator.is_none()
        && below.iter().all(|row| is_word(row))
        && (is_padded(header) || below.iter().any(|row| is_padded(row)))
    {
        return shape;
    }
    let has_own_comma = |row: &Rc<Row>| {
        let cut = row.under(Some(b','));
        cut.width > 1 && (cut.is_prose || is_number(row.text.bytes()))
    };
    let is_whole = |it: &&Shape| it.width == 1 && it.separator.is_some();
    let spares_commas = below.iter().any(has_own_comma);
    let mut ways = header.shapes.iter().filter(is_whole);
    ways.find(|it| !spares_commas || it.separator != Some(b',')).copied().unwrap_or(shape)
}
