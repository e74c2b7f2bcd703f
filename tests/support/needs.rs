//! What a case may need that not every system or build has.

use super::Sandbox;

/// Each need, with a script that succeeds where it is met. None runs awk, whose faults must not hide a case.
const PROBES: &[(&str, &str)] = &[
    ("/dev/full", "test -c /dev/full"),
    ("/proc", "test -r /proc/self/oom_score_adj"),
    ("iconv", "echo a | iconv -f UTF-8 -t UTF-16LE"),
    // Always met, but a released case names it.
    ("SIGINT", "! sh -c 'kill -INT $$'"),
    // An emulator of one process would spend the memory itself, or ignore the limit.
    ("memory-limits", "ulimit -d 100000"),
    ("strace", "strace -o /dev/null -e inject=fsync:error=EIO true"),
    // Root must be able to give up its right to write anywhere, and its right to give files away.
    ("permissions", "test $(id -u) != 0 || setpriv --bounding-set=-dac_override true"),
    // Root is exempt from the limit, and must become a user who has no other process.
    ("process-limits", "setpriv --reuid=54871 --regid=54871 --clear-groups prlimit --nproc=6 true"),
    ("chown", ": > f && chown 12:34 f && setpriv --bounding-set=-chown true"),
    ("acl", ": > f && setfacl -m u:12:r f && getfacl -cn f"),
    ("xattr", ": > f && setfattr -n user.a -v b f && getfattr -d f"),
    ("msgfmt", "msgfmt --version"),
    ("flock", "flock . true"),
    // glibc takes FreeBSD's names for these locales, but the two spell the names of the encodings differently.
    ("de_DE", "LC_ALL=de_DE.ISO8859-1 locale charmap | grep -Ex 'ISO-?8859-1'"),
    ("en_US.iso885915", "LC_ALL=en_US.ISO8859-15 locale charmap | grep -Ex 'ISO-?8859-15'"),
    ("ja_JP.eucJP", "LC_ALL=ja_JP.eucJP locale charmap | grep -Eix 'EUC-?JP'"),
    // Debian has no locale in Shift-JIS, but can make one.
    ("shift-jis", "localedef --no-warnings=ascii -f SHIFT_JIS -i C ./sjis"),
    ("ps_AF", "test $(LC_ALL=ps_AF locale decimal_point) = ٫"),
    ("zh_CN.GB18030", "test $(LC_ALL=zh_CN.GB18030 locale charmap) = GB18030"),
    ("zh_CN.GBK", "test $(LC_ALL=zh_CN.GBK locale charmap) = GBK"),
    ("zh_HK", "test $(LC_ALL=zh_HK locale charmap) = BIG5-HKSCS"),
    ("zh_TW", "LC_ALL=zh_TW.Big5 locale charmap | grep -ix BIG5"),
    // OpenBSD takes any name that ends in `.UTF-8` for its one such locale, so these ask for the language's own rules.
    ("de_DE.UTF-8", "test $(LC_ALL=de_DE.UTF-8 locale thousands_sep) = ."),
    ("equivalence-classes", "echo é | LC_ALL=de_DE.UTF-8 grep '[[=e=]]'"),
    // A system may decode GBK, and yet have its characters in no class.
    ("GBK-classes", r"printf '\246\241\n' | LC_ALL=zh_CN.GBK grep -q '^[[:upper:]]$'"),
    ("GBK-equivalence-classes", r"printf '\250\246\n' | LC_ALL=zh_CN.GBK grep -q '^[[=e=]]$'"),
    // FreeBSD has Turkish locales, but they pair `i` with `I` as every other does.
    ("tr_TR", r"test $(printf 'I\n\335\n' | LC_ALL=tr_TR.ISO8859-9 grep -in i | cut -c 1 | tr -d '\n') = 2"),
    ("tr_TR.UTF-8", r"test $(printf 'I\nİ\n' | LC_ALL=tr_TR.UTF-8 grep -in i | cut -c 1 | tr -d '\n') = 2"),
];

/// The Cargo features, and whether the binary is built with each.
const FEATURES: &[(&str, bool)] = &[
    ("parallel", cfg!(feature = "parallel")),
    ("network", cfg!(feature = "network")),
    ("libraries", cfg!(feature = "libraries")),
    ("bignum", cfg!(feature = "bignum")),
];

pub fn is_met(need: &str) -> bool {
    // A probe answers for the system's tools, and an emulated awk may lack what they have.
    if std::env::var("TEST_WITHOUT").is_ok_and(|needs| needs.split(' ').any(|denied| denied == need)) {
        return false;
    }
    let (feature, is_wanted) = need.strip_prefix("no-").map_or((need, true), |feature| (feature, false));
    if let Some(&(_, is_built_in)) = FEATURES.iter().find(|(name, _)| *name == feature) {
        return is_built_in == is_wanted;
    }
    let Some((_, probe)) = PROBES.iter().find(|(name, _)| *name == need) else {
        panic!("{need} is not among the needs of {}", file!());
    };
    Sandbox::new().shell(probe).status == Some(0)
}
