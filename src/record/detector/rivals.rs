//! The other rows that could be the header: below a candidate, which is then a title, and above it, which is then data.
//!
//! The signs are few. A header is as wide as the rows below it and has fewer numbers than they do. A title has one
//! cell, or words with blanks between them where the table has a separator.

use std::io;
use std::rc::Rc;

use super::first_rows::{FirstRows, Row};
use super::separator::{Candidate, MOST_ROWS_BELOW, best_shape, rows_below, settle_separator};
use super::shape::{Shape, is_number};

/// What a later row means for a candidate.
#[derive(PartialEq)]
pub enum Finding {
    Nothing,
    /// The candidate is a title.
    Title,
    /// Either may be the header, and the later is the likelier.
    LikelyTitle,
    /// Either may be the header.
    Rival,
}

/// What the rows around a candidate and a later row say of the two.
#[derive(Clone, Copy)]
struct Evidence {
    /// A row between them [confirms] the candidate.
    is_confirmed: bool,
    /// All the rows at hand below the candidate are as wide as it is.
    is_steady: bool,
    /// Whether the row below the later one is as wide as that, if there is one.
    next_agrees: Option<bool>,
    /// Most of the rows below the later one have more numbers than it has.
    has_numbers_below: bool,
}

impl Evidence {
    /// It `waits` for one row below the later one, or for none.
    fn gather(
        rows: &mut FirstRows,
        header: &Candidate,
        later: &Candidate,
        waits: bool,
        is_confirmed: bool,
    ) -> io::Result<Self> {
        let below = rows_below(rows, later.index, usize::from(waits), MOST_ROWS_BELOW)?;
        let with_numbers = below.iter().filter(|row| row.under(later.shape.separator).numbers > later.shape.numbers);
        let is_as_wide = |row: &Rc<Row>, as_this: Shape| row.under(as_this.separator).width == as_this.width;
        let below_header = rows_below(rows, header.index, 0, MOST_ROWS_BELOW)?;
        Ok(Self {
            is_confirmed,
            is_steady: below_header.iter().all(|row| is_as_wide(row, header.shape)),
            next_agrees: below.first().map(|next| is_as_wide(next, later.shape)),
            has_numbers_below: 2 * with_numbers.count() > below.len(),
        })
    }
}

/// Whether `row` is what would stand below `header`, so that no later row need be waited for.
fn confirms(header: &Candidate, row: &Row) -> bool {
    let (shape, below) = (header.shape, row.under(header.shape.separator));
    let agrees = shape.width == below.width;
    if shape.is_separated {
        let is_padded = shape.is_single() && below.is_single() || shape.numbers > 0 && shape.reach < shape.width;
        return agrees && !is_padded;
    }
    if header.row.is_marked && (below.numbers == 0 || best_shape(row).is_separated) || row.follows_blank {
        return false;
    }
    // In the output of ps or df, a name or the last field may hold blanks.
    agrees || shape.numbers == 0 && shape.width > 2 && below.numbers > 0
}

/// The first row below a candidate that could be the header instead.
pub fn find_rival(rows: &mut FirstRows, header: &Candidate) -> io::Result<Option<(Candidate, Finding)>> {
    let shape = header.shape;
    let is_plain = shape.is_list_of_names() && !shape.is_prose && !header.row.is_marked;
    let mut is_confirmed = false;
    let (mut index, mut count) = (header.index, 0);
    // Nothing below outranks a full list of names that a row has confirmed.
    let is_full = is_plain && shape.filled == shape.width;
    while count < MOST_ROWS_BELOW && !(is_full && is_confirmed) {
        index += 1;
        let is_needed = if is_plain { index == header.index + 1 && !rows.detector.is_awaited } else { !is_confirmed };
        let Some(row) = (if is_needed { rows.needed(index)? } else { rows.at_hand(index)? }) else { break };
        let alike = row.under(shape.separator);
        let later = match shape.is_separated && !shape.is_prose && alike.width == shape.width {
            true => Candidate { index, shape: alike, row },
            false => settle_separator(rows, index, false)?.0,
        };
        let spells_names = later.shape.names >= shape.names && (later.shape.is_separated || !is_plain);
        let may_head = if shape.names > 0 { spells_names } else { may_head_table(header, &later) };
        let is_repetition = later.row.text.bytes().eq_ignore_ascii_case(header.row.text.bytes());
        if later.row.is_comment() && shape.is_separated && !later.shape.is_separated {
            continue;
        }
        if may_head && !is_repetition && (header.row.is_marked || !later.row.is_marked || later.shape.is_separated) {
            let waits = is_needed && !is_plain && (later.shape.numbers == 0 || !confirms(header, &later.row));
            let evidence = Evidence::gather(rows, header, &later, waits, is_confirmed)?;
            let weigh = if shape.names > 0 { weigh_by_names } else { weigh_by_shape };
            match weigh(header, &later, evidence) {
                Finding::Nothing => {}
                finding => return Ok(Some((later, finding))),
            }
        }
        if !later.row.is_marked || !header.row.is_marked {
            is_confirmed |= confirms(header, &later.row);
            // Titles are passed over however many they are.
            count += usize::from(is_confirmed || !later.shape.is_single() && !later.row.is_marked);
        }
    }
    Ok(None)
}

/// Whether a row is worth weighing against a candidate, when no name helps. To weigh it takes one more row.
fn may_head_table(header: &Candidate, later: &Candidate) -> bool {
    let (shape, other) = (header.shape, later.shape);
    if later.row.is_marked
        || other.filled < 2
        || other.is_prose && !shape.is_separated
        || is_number(later.row.text.bytes())
    {
        return false;
    }
    if shape.width == 1 {
        return other.is_separated || other.numbers == 0;
    }
    let is_alike = other.separator == shape.separator && other.width == shape.width;
    let is_doubtful = shape.reach < shape.width || shape.numbers > 0 || shape.is_prose || header.row.is_marked;
    other.numbers == 0 && later.row.shapes[0].numbers == 0 && (!is_alike || is_doubtful)
}

/// Weighs a candidate against a later row that spells as many names.
fn weigh_by_names(header: &Candidate, later: &Candidate, evidence: Evidence) -> Finding {
    let Evidence { is_confirmed, next_agrees, has_numbers_below, .. } = evidence;
    let (shape, other) = (header.shape, later.shape);
    if header.row.is_marked && !is_confirmed && (!shape.is_separated || shape.is_prose || shape.width != other.width) {
        return Finding::Title;
    }
    // The later row is data, with a cell that spells a name.
    if other.numbers > 0 && shape.numbers == 0 && shape.filled > 1 && (shape.is_separated || !other.is_separated) {
        return Finding::Nothing;
    }
    let heads_table = next_agrees != Some(false);
    let is_weaker = shape.is_single() && other.filled > 1
        || !shape.is_separated && other.is_separated
        || shape.is_prose && !other.is_prose
        || shape.width != other.width && !is_confirmed;
    let is_sure = match other.is_separated && !other.is_prose {
        true => heads_table && (next_agrees.is_some() || !is_confirmed),
        false => heads_table && has_numbers_below && !is_confirmed,
    };
    // Both are rows of one table of words, and the later has a list such as `a,b` in it.
    let is_row_of_words = !shape.is_separated && shape.width > 1 && shape.numbers == 0 && evidence.is_steady;
    if is_weaker && is_sure && (!is_row_of_words || has_numbers_below) {
        Finding::Title
    } else if shape.numbers > other.numbers && other.is_list_of_names() && heads_table && has_numbers_below {
        Finding::LikelyTitle
    } else if is_confirmed {
        Finding::Nothing
    } else {
        Finding::Rival
    }
}

/// Weighs a candidate against a later row that [may head a table](may_head_table).
fn weigh_by_shape(header: &Candidate, later: &Candidate, evidence: Evidence) -> Finding {
    let Evidence { is_confirmed, is_steady, has_numbers_below, .. } = evidence;
    let (shape, other) = (header.shape, later.shape);
    if evidence.next_agrees != Some(true) {
        return Finding::Nothing;
    }
    if !other.is_separated {
        return match has_numbers_below && !is_confirmed {
            true if header.row.is_marked => Finding::Title,
            true if !shape.is_separated || shape.is_prose => Finding::LikelyTitle,
            _ => Finding::Nothing,
        };
    }
    // Words may hold a list such as `a,b`.
    if !shape.is_separated && shape.width > 1 && is_steady {
        return if has_numbers_below { Finding::Rival } else { Finding::Nothing };
    }
    if !shape.is_separated {
        return match other.numbers {
            0 if shape.width > 1 && is_confirmed && !has_numbers_below => Finding::Rival,
            0 => Finding::Title,
            numbers if numbers < other.filled => Finding::LikelyTitle,
            _ => Finding::Rival,
        };
    }
    let is_alike = other.separator == shape.separator && other.width == shape.width;
    // One name and some empty ones look just like a padded title.
    if shape.is_single() {
        let is_phrase = header.row.text.bytes().contains(&b' ') || later.row.follows_blank;
        return match is_alike {
            false if is_steady => Finding::Nothing,
            _ if !is_confirmed && (is_phrase || !is_alike) => Finding::Title,
            // One name may well be missing, but seldom several.
            _ if !is_confirmed && has_numbers_below && shape.width > 2 => Finding::Title,
            _ if is_confirmed && !has_numbers_below => Finding::Nothing,
            _ => Finding::Rival,
        };
    }
    if is_alike {
        return match has_numbers_below {
            _ if shape.is_prose && !other.is_prose && !is_confirmed => Finding::Title,
            true if shape.is_prose && !other.is_prose => Finding::Rival,
            true if shape.numbers > 0 || !is_confirmed || other.reach > shape.reach => Finding::Rival,
            false if header.row.is_comment() && !is_confirmed => Finding::Rival,
            _ => Finding::Nothing,
        };
    }
    match is_confirmed {
        true if is_steady || shape.is_list_of_names() && !shape.is_prose => Finding::Nothing,
        false if !is_steady && (has_numbers_below || shape.is_prose || shape.numbers > 0) => Finding::Title,
        _ => Finding::Rival,
    }
}

/// The comment right above a header with numbers, if it is a list of as many names, as `#CHROM` is under `comment=#`.
pub fn commented_header(rows: &FirstRows, header: &Candidate) -> Option<Row> {
    let shape = header.shape;
    let comment = rows.comment_above(&header.row, shape.separator).filter(|_| shape.numbers > 0 && shape.names == 0)?;
    let above = comment.under(shape.separator);
    (above.is_list_of_names() && !above.is_prose && above.width == shape.width).then_some(comment)
}

/// The first row above the header that looks like the table's own, and so may be its true header.
pub fn own_row_above(rows: &mut FirstRows, header: &Candidate) -> io::Result<Option<Rc<Row>>> {
    let mut above: Vec<Rc<Row>> = (0..header.index).map(|index| rows.get(index)).collect();
    // A marked row is a comment, unless it is the last of those at the top.
    let first_unmarked = above.iter().position(|row| !row.is_marked).unwrap_or(above.len());
    above.drain(..first_unmarked.saturating_sub(1));
    above.retain(|row| !row.is_marked || best_shape(row).is_list_of_names() && !row.is_comment());
    if above.is_empty() {
        return Ok(None);
    }
    // A name may be one word of a cell, so that the row is wrongly split at blanks.
    let is_of_table =
        |it: &&Shape| it.is_separated && above.iter().any(|row| row.under(it.separator).width == it.width);
    let as_cells = header.row.shapes.iter().filter(is_of_table).max_by_key(|it| (!it.is_prose, it.width));
    let shape = *as_cells.filter(|_| !header.shape.is_separated).unwrap_or(&header.shape);
    let looks_like_header = shape.numbers == 0 && shape.is_separated && shape.filled == shape.width;
    let below = rows_below(rows, header.index, usize::from(!looks_like_header), 1)?;
    let next = below.first().map(|row| row.under(shape.separator));
    let is_footer = shape.numbers > 0 || !looks_like_header && !below.first().is_some_and(|row| confirms(header, row));

    if is_footer {
        for pair in above.windows(2) {
            let starts_table = |first: &Shape| {
                let second = pair[1].under(first.separator);
                let is_table = first.is_separated && !first.is_prose || second.numbers > 0;
                let is_cut = first.width > 1 && first.filled > 1 || pair[0].shapes.iter().all(|it| it.width == 1);
                is_table && is_cut && first.numbers == 0 && first.width == second.width
            };
            if pair[0].shapes.iter().any(starts_table) {
                return Ok(Some(pair[0].clone()));
            }
        }
    }
    let is_own = |row: &&Rc<Row>| {
        let other = row.under(shape.separator);
        let is_sentence = other.is_prose && !shape.is_prose || shape.width == 1 && row.text.bytes().contains(&b' ');
        other.width == shape.width
            && other.reach >= shape.reach
            && !is_sentence
            && (shape.width == 1 || !other.is_single())
    };
    let own: Vec<&Rc<Row>> = above.iter().filter(is_own).collect();
    let Some(&first) = own.first() else { return Ok(None) };
    let has_numbers_below = next.is_some_and(|next| next.numbers > shape.numbers);
    let is_set_apart = header.row.follows_blank && below.first().is_some_and(|row| !row.follows_blank);
    let is_title = match first.under(shape.separator).numbers > 0 {
        _ if shape.numbers > 0 => false,
        // A fact about the table, such as `Exported,2026-05-01`.
        true => shape.width <= 2 && (own.len() == 1 || header.row.follows_blank || shape.width == 1),
        // A title may well have as many words as the header.
        false if !shape.is_separated => own.len() == 1 && (has_numbers_below || is_set_apart),
        false => own.len() == 1 && has_numbers_below && is_set_apart,
    };
    Ok((!is_title).then(|| first.clone()))
}
