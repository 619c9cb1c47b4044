//! Declares enums whose cases have names, with the conversions to and from those names.
//!
//! After `=>` may stand an internal enum with the same cases, which `inner` converts to.

macro_rules! named {
    (@inner $kind:ident [] $($variant:ident)*) => {};
    (@inner $kind:ident [$inner:ty] $($variant:ident)*) => {
        impl $kind {
            pub(crate) fn inner(self) -> $inner {
                match self {
                    $(Self::$variant => <$inner>::$variant,)*
                }
            }
        }
    };
    ($($(#[$about:meta])* $kind:ident $what:literal $(=> $inner:ty)? { $($(#[$doc:meta])* $variant:ident = $name:literal,)* })*) => {$(
        named!(@inner $kind [$($inner)?] $($variant)*);

        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $kind {
            $($(#[$doc])* $variant,)*
        }

        impl $kind {
            /// The names of all choices.
            pub const NAMES: &[&str] = &[$($name),*];

            /// The name of this choice.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl std::str::FromStr for $kind {
            type Err = crate::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                match &*name.to_lowercase().replace('_', "-") {
                    $($name => Ok(Self::$variant),)*
                    _ => Err(crate::Error::Usage(elbowroom_model::spec::unknown($what, name, Self::NAMES.iter().copied()))),
                }
            }
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.pad(self.name())
            }
        }

        impl serde::Serialize for $kind {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.name())
            }
        }
    )*};
}
