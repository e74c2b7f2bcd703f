//! The table of dialects: a row for each rule on which awks differ, and a column for each dialect.

/// A cell of the table.
#[derive(Clone, Copy)]
pub(super) enum Answer {
    Yes,
    No,
    /// Only for a modifier: it leaves the rule as the dialect has it.
    Unchanged,
}

pub(super) struct Row {
    #[cfg(test)]
    pub name: &'static str,
    pub dialects: [Answer; super::Name::COUNT],
    pub modifiers: [Answer; super::Modifier::COUNT],
}

/// Makes [`ROWS`], and for each row a method of [`Dialect`](super::Dialect) that asks for the rule.
macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident: [$($dialect:tt)*] [$($modifier:tt)*])*) => {
        pub(super) const ROWS: &[Row] = &[$(Row {
            #[cfg(test)]
            name: stringify!($rule),
            dialects: [$(answer!($dialect)),*],
            modifiers: [$(answer!($modifier)),*],
        }),*];

        #[allow(non_camel_case_types, reason = "each is named as its method is")]
        enum RowNumber {
            $($rule),*
        }

        impl super::Dialect {
            $(
                $(#[$doc])*
                pub fn $rule(self) -> bool {
                    self.rules >> RowNumber::$rule as u32 & 1 == 1
                }
            )*
        }
    };
}

macro_rules! answer {
    (Y) => {
        Answer::Yes
    };
    (N) => {
        Answer::No
    };
    (_) => {
        Answer::Unchanged
    };
}

rules! {
    //                                 openbsd
    //                                 | freebsd   gawk
    //                                 | | netbsd  | gawk-5.4
    //                                 | | | macos | |   --traditional
    //                                 | | | |  posix|   | POSIXLY_CORRECT
    //                                 | | | |  |  | |   | |

    // Which extensions exist
    /// What OpenBSD's awk adds to POSIX, such as `gensub` and `func`.
    has_openbsd_extensions:           [Y Y Y Y  N  Y Y] [_ _]
    /// What gawk and mawk add that cannot change a working program, such as `asort`.
    has_harmless_extensions:          [Y Y Y Y  N  Y Y] [N _]
    /// What gawk adds that can, such as `BEGINFILE` and `PROCINFO`.
    has_gawk_extensions:              [N N N N  N  Y Y] [_ _]

    // The command line
    /// Options are gawk's letters, and those that follow the program's file may be the program's own.
    has_gawk_options:                 [N N N N  N  Y Y] [_ _]
    /// `-k` is an option even after the program's file, where gawk 5.2 leaves it to the script.
    takes_k_after_program:            [N N N N  N  N Y] [_ _]
    /// `ARGV[0]` is the command as it was given, and not only its last part.
    keeps_path_of_command:            [N Y Y Y  Y  N N] [_ _]
    /// `AWK_SORTED=onetrue` counts. A build passes it to gawk too, whose loops may add to the array that they visit.
    inherits_onetrue_order:           [Y Y Y Y  Y  N N] [_ _]
    /// `-F t` means a tab.
    takes_t_for_tab:                  [Y Y Y Y  N  N N] [_ _]
    /// The file of `-f` is looked for as that of `@include` is.
    searches_for_program:             [N N N N  N  Y Y] [_ _]
    /// An assignment on the command line such as `p=@/re/` gives a typed regular expression.
    assigns_typed_regex:              [N N N N  N  Y Y] [_ _]
    /// `--characters-as-bytes` counts.
    can_ignore_locale:                [Y Y Y Y  N  Y Y] [_ _]
    /// `--version` and `PROCINFO` give the version of gawk as 5.4, and not 5.2.
    reports_gawk_5_4:                 [N N N N  N  N Y] [_ _]
    /// A person who runs a program that is plainly gawk's is told of `--gnu`.
    hints_at_gawk:                    [Y Y Y Y  N  N N] [N _]

    // The grammar
    /// `$a[i]++` increments the element, and not the field.
    increments_element_after_dollar:  [Y Y Y Y  N  N N] [_ _]
    /// In `getline < "a" "b"` the constants are one name.
    joins_constants_after_getline:    [Y Y Y Y  N  N N] [_ _]
    /// In `k in a - 1` the sign starts a string that is joined on.
    starts_string_at_sign:            [Y Y Y Y  N  N N] [_ _]
    /// Nothing need separate `do … while (c)` from the next statement.
    ends_do_at_parenthesis:           [N N N N  N  Y Y] [_ _]
    /// `0x1f` and `017` are hexadecimal and octal in the program.
    has_non_decimal_constants:        [N N N N  N  Y Y] [_ _]
    /// `0x1.8p1` is a number, in the program, to `strtonum` and under `--non-decimal-data`.
    has_hexadecimal_fractions:        [N N N N  N  N Y] [_ _]
    /// An unknown escape such as `\d` in a string constant gets a warning, even without `--lint`.
    warns_of_unknown_string_escapes:  [N N N N  N  Y Y] [_ _]
    /// A blank may stand before the `(` of a built-in that is an extension.
    allows_blank_in_extension_call:   [N N N N  N  Y Y] [_ _]

    // Regular expressions
    /// A `/` ends a regular expression even in a bracket expression.
    ends_regex_in_brackets:           [N N N N  Y  N N] [_ Y]
    /// `\y`, `\<`, `\w`, `\s` and their like are operators.
    has_gnu_regex_operators:          [N N N N  N  Y Y] [_ _]
    /// A `?` after a repeat asks for its shortest match. Otherwise it makes the repeat optional.
    has_shortest_repeats:             [N N N N  Y  N Y] [_ _]
    /// A `?` after a repeat gets a warning that gawk 5.4 reads it otherwise.
    warns_of_shortest_repeats:        [N N N N  N  Y N] [_ _]
    /// An unknown escape such as `\d` in a regular expression gets a warning, even without `--lint`.
    warns_of_unknown_regex_escapes:   [N N N N  N  Y Y] [_ _]
    /// `[[.hyphen.]]` and `[[=ch=]]`, which name no single character, are errors and not lists of characters.
    refuses_collating_names:          [N N N N  Y  Y Y] [_ _]
    /// `[[=e=]]` also matches the letters that the locale sorts as `e`, such as `é`.
    has_locale_equivalence_classes:   [N N N N  Y  N Y] [_ _]
    /// `{,n}` is `{0,n}`.
    has_interval_without_minimum:     [N N N N  N  Y Y] [_ _]
    /// A `*` with nothing to repeat is that character, and no error.
    takes_stray_repeat_literally:     [N N N N  N  Y Y] [_ _]

    // The order of evaluation
    /// In `a[++n] = n` the right side is read after the subscript.
    reads_assigned_source_last:       [Y Y Y Y  Y  N N] [_ _]
    /// In `x < x++` the left side is read after the right.
    reads_compared_variable_last:     [Y Y Y Y  Y  N N] [_ _]
    /// `print` writes each item before it evaluates the next.
    prints_item_by_item:              [Y Y Y Y  Y  N N] [_ _]
    /// `gensub` evaluates its target before its other arguments.
    evaluates_gensub_target_first:    [Y Y Y Y  Y  N N] [_ _]
    /// `getline a[i++]` evaluates the target even if there is nothing to read.
    locates_getline_target_first:     [N N N N  N  Y Y] [_ _]
    /// A field beyond `NF` comes to exist as the target of `sub`, `gsub` or `getline`, even if nothing is stored.
    creates_target_field:             [N N N N  N  Y Y] [_ _]

    // Characters and strings
    /// Strings are made of characters in a UTF-8 locale. Otherwise `length` and its kin count bytes there too.
    has_utf8_characters:              [Y Y Y N  Y  Y Y] [_ _]
    /// Strings are made of characters in every multibyte locale, such as GBK, and not only in UTF-8.
    has_any_multibyte_characters:     [N N N N  Y  N N] [_ _]
    /// `<`, `<=`, `>` and `>=` order strings as the locale does, and not by their bytes.
    collates_strings:                 [N N N Y  Y  N N] [_ _]

    // Numbers and formats
    /// `-0` is a value of its own, and `printf` shows its sign.
    has_negative_zero:                [N N N N  N  Y Y] [_ _]
    /// An integer power, a negative one too, is multiplied out in gawk's order, which decides its last digit.
    raises_from_lowest_bit:           [N N N N  N  Y Y] [_ _]
    /// An integer of any size becomes a string in full.
    shows_all_digits_of_integers:     [N N N N  N  Y Y] [_ _]
    /// Input such as `1e999`, which is beyond the range of numbers, still compares as a number.
    takes_overflow_for_number:        [N N N N  N  Y Y] [_ _]
    /// A string such as `"0x1A"` is hexadecimal, as it is to C's `strtod`.
    reads_hexadecimal_data:           [N N Y Y  N  N N] [_ _]
    /// `printf` writes `+inf` and `+nan` with their signs.
    signs_infinity:                   [N N N N  N  Y Y] [_ _]
    /// Data and output have the locale's decimal point, and not always a period.
    uses_decimal_point_of_locale:     [N N N Y  Y  N N] [_ _]
    /// The flag `0` counts for `%s` and `%c` too.
    pads_strings_with_zeros:          [Y Y Y Y  Y  N N] [_ _]
    /// `%c` of the empty string is a NUL.
    formats_empty_character_as_nul:   [N N N N  N  Y Y] [_ _]
    /// A conversion with an unknown letter is text, and takes no argument.
    prints_unknown_conversion:        [N N N N  N  Y Y] [_ _]
    /// The flag `'` groups digits as the locale does.
    groups_thousands:                 [N N N N  Y  Y Y] [_ _]

    // Built-in functions
    /// The bit functions refuse negative numbers, and shift in zeros.
    has_unsigned_bit_functions:       [N N N N  N  Y Y] [_ _]
    /// `and`, `or` and `xor` take any number of arguments.
    combines_many_bit_operands:       [N N N N  N  Y Y] [_ _]
    /// In a replacement, `\\` is one backslash whatever follows.
    halves_two_backslashes:           [N N N N  Y  N N] [_ Y]
    /// In a replacement, four backslashes are two.
    halves_four_backslashes:          [N N N N  N  Y Y] [_ _]
    /// In the replacement of `gensub`, a backslash quotes any character.
    drops_backslash_in_gensub:        [N N N N  N  Y Y] [_ _]
    /// `sub` and `gsub` take a constant as their target, and only count.
    substitutes_in_constant:          [N N N N  N  Y Y] [_ _]
    /// `index("", "")` is 1.
    finds_empty_in_empty:             [N N N N  N  Y Y] [_ _]
    /// `ord` and `chr` deal in the characters of the locale, and not in bytes.
    has_wide_ord_and_chr:             [N N N N  N  N Y] [_ _]
    /// `close` of a command gives its exit status.
    close_gives_status:               [N N N N  N  Y Y] [_ _]
    /// `log(-1)` and its like get a warning.
    warns_of_math_range:              [N N N N  N  Y Y] [_ _]
    /// Without a seed, `rand` gives the same numbers in every run.
    repeats_unseeded_rand:            [N Y Y Y  N  Y Y] [_ _]
    /// `srand()` seeds from the clock, so that the seed can be given again. Otherwise the numbers become unpredictable.
    seeds_rand_from_clock:            [N Y Y Y  Y  Y Y] [_ _]
    /// `rand` divides by 2^31 - 1, and not by 2^31.
    divides_rand_by_maximum:          [N Y N N  N  N N] [_ _]
    /// `strftime` follows the locale, and has gawk's default format.
    formats_time_by_locale:           [N N N N  N  Y Y] [_ _]

    // Variables and streams
    /// An `RS` of several characters is a regular expression. Otherwise only the first counts.
    has_long_record_separators:       [Y Y Y Y  N  Y Y] [_ _]
    /// A variable is a scalar or an array from its first use on, and code that never runs decides nothing.
    settles_kind_on_use:              [N N N N  N  Y Y] [_ _]
    /// Not only a global but any scalar is refused as an array, such as a parameter that was given a number.
    refuses_any_scalar_as_array:      [N N N N  N  N Y] [_ _]
    /// To `typeof`, an element that has been read is `unassigned`, and no longer `untyped`.
    settles_element_on_read:          [N N N N  N  N Y] [_ _]
    /// `FILENAME` is `-` while standard input is read for want of operands.
    names_standard_input:             [N N N N  Y  Y Y] [_ _]
    /// Changes to `ENVIRON` reach commands and the time zone.
    exports_environ:                  [N N N N  N  Y Y] [_ _]
    /// The file `-` is standard output.
    prints_to_dash:                   [N N N N  N  Y Y] [_ _]
    /// `/inet/…`, `/dev/pid` and their like are special.
    has_gawk_special_files:           [N N N N  N  Y Y] [_ _]
    /// `GAWK_READ_TIMEOUT` limits the wait for input.
    has_read_timeouts:                [N N N N  N  Y Y] [_ _]
}
