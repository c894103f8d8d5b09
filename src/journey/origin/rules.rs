//! The rules that name the origin. The first that fits applies, and `docs/reference/rules.md` lists
//! them in the same order. Each gives a name only with proof, and otherwise its doubt.

use super::way_in::WayIn;
use super::{Origin, Unproven, Via, panel};
use crate::base::ip::is_internal;
use crate::base::text::{Shared, shared};
use crate::journey::doubt::Doubt;
use crate::journey::passage::Passage;
use crate::report::{Found, Source};
use crate::sendlog::LoggedOrigin;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OriginRule {
    ListPost,
    Forward,
    PanelStamp,
    Login,
    Program,
    Client,
}

/// What a rule finds, before its doubt is weighed.
pub(in crate::journey) struct Finding {
    via: Via,
    name: Option<Shared>,
    detail: Option<Shared>,
    source: Source,
    doubt: Option<Doubt>,
}

type Apply = fn(&WayIn<'_>) -> Option<Finding>;

pub(in crate::journey) const RULES: [(OriginRule, Apply); 6] = [
    (OriginRule::ListPost, list_post),
    (OriginRule::Forward, forward),
    (OriginRule::PanelStamp, panel_stamp),
    (OriginRule::Login, login),
    (OriginRule::Program, program),
    (OriginRule::Client, client),
];

/// A list manager sent it out, so it belongs to the list, whoever wrote it.
///
/// A post or a digest with the return path `talk-bounces@lists.example.com` is that of talk@lists.example.com.
fn list_post(way: &WayIn<'_>) -> Option<Finding> {
    let Passage::Listed { address } = &way.passage else {
        return None;
    };
    let mut finding = passed_on(way, Via::List, address.as_ref());
    let is_logged =
        matches!(finding.source, Source::LogByQueueId | Source::LogByMessageId) || way.start.source != Source::OurHop;
    if !is_logged && way.hops.forwarder().is_some() {
        finding.doubt = Some(Doubt::OthersHop);
    } else if !is_logged && way.hops.report.foreign.is_some() {
        finding.doubt = Some(Doubt::UnknownServer);
    }
    Some(finding)
}

/// Mail from outside came to an address of ours that sends it on.
///
/// A shop wrote to walt@example.com, which forwards to Yahoo. An alias of several people counts as a list.
fn forward(way: &WayIn<'_>) -> Option<Finding> {
    let Passage::Forwarded {
        address,
        has_several_targets,
    } = &way.passage
    else {
        return None;
    };
    let is_start_unknown = way.start.came == LoggedOrigin::Unknown;
    if !is_start_unknown && !way.start.is_outside(way.hops) {
        return None;
    }
    let via = if *has_several_targets { Via::List } else { Via::Forward };
    // One of our own users, on a network that we were not told of, would be to blame instead.
    let may_be_a_user =
        way.start.source == Source::OurHop && way.hops.config.networks.is_empty() && !way.hops.is_author_foreign();
    let doubt = match way.start.doubt.clone() {
        None if is_start_unknown => Some(Doubt::NoClientLine),
        None if may_be_a_user => Some(Doubt::UnknownNetwork),
        doubt => doubt,
    };
    Some(Finding {
        doubt,
        ..passed_on(way, via, address.as_ref())
    })
}

fn passed_on(way: &WayIn<'_>, via: Via, address: Option<&Found<Shared>>) -> Finding {
    Finding {
        via,
        name: address.map(|found| found.value.clone()),
        detail: way.hops.report.sender.clone(),
        source: address.map_or(way.start.source, |found| found.source),
        doubt: None,
    }
}

/// Someone logged in, and only our hosting panel's header says who.
///
/// The hop says `with esmtpsa`, and DirectAdmin added `X-Authenticated-Id: carl`.
fn panel_stamp(way: &WayIn<'_>) -> Option<Finding> {
    if !matches!(&way.start.came, LoggedOrigin::Login { name, .. } if name.is_empty()) {
        return None;
    }
    let stamp = panel::login(way.hops)?;
    let finding = login(way)?;
    Some(Finding {
        name: Some(stamp.login.value),
        source: stamp.login.source,
        doubt: finding
            .doubt
            .clone()
            .or((!stamp.is_ours).then_some(Doubt::StampMayBeForged)),
        ..finding
    })
}

/// Someone logged in.
///
/// The log says `sasl_username=carl`, or our entry hop says `(Authenticated sender: carl)`.
fn login(way: &WayIn<'_>) -> Option<Finding> {
    let LoggedOrigin::Login { name, ip } = &way.start.came else {
        return None;
    };
    Some(started(way, Via::Login, name, ip.map(|ip| shared(&ip.to_string()))))
}

/// A program on the server handed it over.
///
/// The log says `uid=33`, or our entry hop says `(Postfix, from userid 33)`.
fn program(way: &WayIn<'_>) -> Option<Finding> {
    let LoggedOrigin::Local(user) = &way.start.came else {
        return None;
    };
    Some(started(way, Via::Local, user, panel::script(way.hops, user)))
}

/// A machine that may relay through us handed it over, without a login.
///
/// The log says `client=app.example.com[203.0.113.40]`, and no server of ours had the mail before.
fn client(way: &WayIn<'_>) -> Option<Finding> {
    let LoggedOrigin::Client { ip, .. } = &way.start.came else {
        return None;
    };
    let mut finding = started(way, Via::Client, &shared(&ip.to_string()), None);
    // An outside address is ours only if the log shows that we relayed for it.
    if !is_internal(*ip) && way.start.is_outside(way.hops) && !way.is_direct {
        finding.doubt.get_or_insert(Doubt::UnknownNetwork);
    }
    Some(finding)
}

fn started(way: &WayIn<'_>, via: Via, name: &Shared, detail: Option<Shared>) -> Finding {
    let doubt = way.start_doubt();
    Finding {
        via,
        name: (!name.is_empty()).then(|| name.clone()),
        detail: if doubt.is_none() { detail } else { None },
        source: way.start.source,
        doubt,
    }
}

impl WayIn<'_> {
    /// The answer of the first rule that fits.
    pub(in crate::journey) fn origin(&self) -> Option<Origin> {
        let (rule, finding) = RULES.iter().find_map(|(rule, apply)| Some((*rule, apply(self)?)))?;
        let nameless = if finding.via == Via::Login {
            Doubt::NoLoginInHop
        } else {
            Doubt::UnknownAlias
        };
        let name = match (finding.name, finding.doubt) {
            (Some(name), None) => Ok(name),
            (claimed, doubt) => Err(Box::new(Unproven {
                claimed,
                doubt: doubt.unwrap_or(nameless),
            })),
        };
        Some(Origin {
            via: finding.via,
            rule,
            name,
            detail: finding.detail,
            source: finding.source,
        })
    }
}

impl OriginRule {
    /// As in `list --format json`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::ListPost => "list-post",
            Self::Forward => "forward",
            Self::PanelStamp => "panel-stamp",
            Self::Login => "login",
            Self::Program => "program",
            Self::Client => "client",
        }
    }
}
