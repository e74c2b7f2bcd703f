//! The Cargo features that this binary was built with. The base build has none.

pub const BUILT_IN: &[&str] = &[
    #[cfg(feature = "parallel")]
    "parallel",
    #[cfg(feature = "network")]
    "network",
    #[cfg(feature = "libraries")]
    "libraries",
    #[cfg(feature = "bignum")]
    "bignum",
];

/// The message for something that a program asks for and this binary lacks.
#[allow(dead_code, reason = "the default build lacks nothing")]
pub fn refusal(what: &str, feature: &str) -> String {
    format!("{what} needs the feature `{feature}`, which this awk was built without")
}
