//! The choices that flags offer, which are types of other modules.

use crate::present::pane::Section;
use crate::suppress::ScopeBy;
use crate::suppress::export::Format;
use crate::trends::{By, Level};
use clap::ValueEnum;
use clap::builder::PossibleValue;
use strum::VariantArray;

macro_rules! offer {
    ($kind:ty, $choices:expr, $describe:expr) => {
        impl ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                $choices
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some($describe(*self))
            }
        }
    };
}

fn by_name(choice: impl Into<&'static str>) -> PossibleValue {
    PossibleValue::new(choice.into())
}

offer!(By, Self::VARIANTS, by_name);
offer!(ScopeBy, Self::VARIANTS, by_name);
offer!(Section, Self::VARIANTS, by_name);
offer!(Level, &[Self::Warn, Self::High], |level: Level| by_name(level.name()));
offer!(Format, Self::VARIANTS, |format: Format| by_name(format)
    .help(format.help()));
