//! Which of the first rows is the header, and under which separator.
//!
//! The first *candidate* is the first row that spells the wanted names, or else simply the first row. It gives way to a
//! later row that shows it to be a title. What shape cannot settle is a doubt, of which the user is told.

use std::io;

use super::first_rows::{FirstRows, Row};
use super::rivals::{Finding, commented_header, find_rival, own_row_above};
use super::separator::{best_shape, settle_separator};
use super::shape::Shape;
use crate::diagnostic::shown;

/// The wanted names are sought among this many rows of data. Titles and comments do not count.
const MOST_DATA_ROWS: usize = 100;
/// A message shows so many bytes of a row.
const LONGEST_SHOWN: usize = 40;

pub struct Verdict {
    /// That of the header, among the first rows.
    pub index: usize,
    /// `None` if the file is not CSV.
    pub separator: Option<u8>,
    pub doubts: Vec<String>,
}

pub fn choose(rows: &mut FirstRows) -> io::Result<Option<Verdict>> {
    rows.pass_marked_rows()?;
    if rows.needed(0)?.is_none() {
        return Ok(None);
    }
    let is_given = rows.detector.line.is_some();
    let mut index = if is_given { 0 } else { first_candidate(rows)? };
    let mut row_doubt = None;
    loop {
        let (header, separator_doubt) = settle_separator(rows, index, true)?;
        if !is_given && let Some((later, finding)) = find_rival(rows, &header)? {
            if finding == Finding::Rival {
                row_doubt = Some(doubt_between(&header.row, &later.row));
            } else {
                if finding == Finding::LikelyTitle {
                    row_doubt = Some(doubt_between(&later.row, &header.row));
                }
                index = later.index;
                continue;
            }
        }
        if row_doubt.is_none() {
            row_doubt = own_row_above(rows, &header)?.map(|above| doubt_between(&header.row, &above));
        }
        if row_doubt.is_none() && !is_given {
            row_doubt = commented_header(rows, &header).map(|above| doubt_between(&header.row, &above));
        }
        let doubts = row_doubt.into_iter().chain(separator_doubt).collect();
        return Ok(Some(Verdict { index, separator: header.shape.separator, doubts }));
    }
}

fn doubt_between(taken: &Row, other: &Row) -> String {
    let excerpt = |row: &Row| match row.text.bytes().split_at_checked(LONGEST_SHOWN) {
        Some((start, [_, ..])) => format!("line {} ({}...)", row.line, shown(start)),
        _ => format!("line {} ({})", row.line, shown(row.text.bytes())),
    };
    format!(
        "{} is taken for the header, but so could {} be; say which with --header={} or --header={}",
        excerpt(taken),
        excerpt(other),
        taken.line,
        other.line
    )
}

/// The first row that spells all the names that can be expected, or else the first that spells the most.
fn first_candidate(rows: &mut FirstRows) -> io::Result<usize> {
    let (mut best, mut most_names) = (0, 0);
    let (mut index, mut data_rows, mut previous) = (0, 0, Shape::default());
    while !rows.detector.wanted.is_empty()
        && data_rows < MOST_DATA_ROWS
        && let Some(row) = rows.needed(index)?
    {
        let shape = best_shape(&row);
        if rows.detector.may_lack_names && index > 0 && is_inside_table(rows, index)? {
            break;
        }
        if shape.is_complete {
            return Ok(index);
        }
        if shape.names > most_names {
            (best, most_names) = (index, shape.names);
        }
        let continues_table =
            shape.is_separated && !shape.is_prose && !shape.is_single() && shape.width == previous.width;
        let is_data = most_names > 0 || continues_table || 2 * shape.numbers > shape.filled;
        data_rows += usize::from(is_data && !row.is_marked);
        (index, previous) = (index + 1, shape);
    }
    if most_names > 0 { Ok(best) } else { first_row_of_table(rows) }
}

/// Whether a table has begun above a row, so that a name which the table may lack is mere data from there on.
fn is_inside_table(rows: &mut FirstRows, index: usize) -> io::Result<bool> {
    let (previous, row) = (rows.get(index - 1), rows.get(index));
    let above = best_shape(&previous);
    let shape = row.under(above.separator);
    if shape.width != above.width || previous.is_comment() {
        return Ok(false);
    }
    // Rows such as `Exported,2026-05-01` may still stand above the header.
    if above.numbers > 0 {
        return Ok(shape.names > 0 && shape.numbers > 0);
    }
    if best_shape(&row).names == 0 || shape.numbers > 0 {
        return Ok(true);
    }
    // The row above is a title if it looks like one, or if the numbers start only below this row.
    let is_title = above.is_prose && !shape.is_prose || above.filled < shape.filled && above.is_single();
    if is_title || row.follows_blank || shape.names == 0 {
        return Ok(false);
    }
    Ok(rows.needed(index + 1)?.is_none_or(|next| next.under(above.separator).numbers == 0))
}

/// The first row that is not marked, unless a marked one above it has the shape of its header.
fn first_row_of_table(rows: &mut FirstRows) -> io::Result<usize> {
    let mut count = 0;
    let first = loop {
        match rows.needed(count)? {
            None => return Ok(0),
            Some(row) if row.is_marked => count += 1,
            Some(row) => break row,
        }
    };
    let first_shape = best_shape(&first);
    for index in 0..count {
        let marked = rows.get(index);
        let (shape, is_last) = (best_shape(&marked), index + 1 == count);
        let below = first.under(shape.separator);
        // As `# id,name` and `#id,` are, right above a row of their width.
        let is_bare_list = is_last && shape.is_separated && shape.width == below.width && has_no_phrase(&marked);
        let has_data_below = below.numbers > 0 || is_bare_list && !heads_numbers(rows, count, shape)?;
        let is_sentence =
            shape.is_prose || marked.is_comment() && (!has_data_below || below.width != first_shape.width);
        let fits = shape.width == below.width && !is_sentence;
        let is_title =
            shape.is_single() && !(is_bare_list && shape.filled == 1 && (has_data_below || shape.width == 2));
        let is_header = fits && if shape.is_separated { !is_title } else { is_last && !first_shape.is_separated };
        if is_header || is_last && first_shape.numbers == first_shape.filled {
            return Ok(index);
        }
    }
    Ok(count)
}

/// Whether a marked row starts with a name, and has no blank but one after its mark.
fn has_no_phrase(marked: &Row) -> bool {
    let (&[b'#', b' ', ref names @ ..] | &[b'#', ref names @ ..]) = marked.text.bytes() else { return false };
    names.first().is_some_and(|&first| first.is_ascii_alphabetic() || !first.is_ascii()) && !names.contains(&b' ')
}

/// Whether the row below the one at `index` has numbers, when it is split as `shape` was.
fn heads_numbers(rows: &mut FirstRows, index: usize, shape: Shape) -> io::Result<bool> {
    Ok(rows.needed(index + 1)?.is_some_and(|next| next.under(shape.separator).numbers > 0))
}
