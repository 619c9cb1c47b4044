//! Random problems with chosen features, written as native documents.

use elbowroom_model::{Feature, Problem};
use rand::RngExt;

use crate::Dice;

/// The features that [`random_problem`] can be asked for. Shifts and maximum lags follow from them.
pub const FEATURES: [Feature; 10] = {
    use Feature::{Calendars, Groups, Holds, Lags, Modes, Pairings, People, Setups, Stock, Zones};
    [Lags, Modes, People, Pairings, Holds, Stock, Setups, Zones, Groups, Calendars]
};

struct Writer<'a> {
    dice: &'a mut Dice,
    features: &'a [Feature],
}

/// A problem whose jobs have these numbers of tasks, each of 1 to 3 ticks, all to be done by `deadline`.
pub fn random_problem(dice: &mut Dice, features: &[Feature], jobs: &[usize], deadline: i64) -> Problem {
    let mut writer = Writer { dice, features };
    let mut text = writer.heading(jobs.iter().sum::<usize>() as i64, deadline) + "jobs:\n";
    for (number, &tasks) in jobs.iter().enumerate() {
        text += &format!("  j{number}: {}\n", writer.job(tasks, deadline));
    }
    Problem::from_yaml(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

impl Writer<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn often(&mut self, feature: Feature) -> bool {
        self.has(feature) && self.dice.random_bool(0.7)
    }

    fn up_to(&mut self, most: i64) -> i64 {
        self.dice.random_range(0..=most)
    }

    fn one_of(&mut self, options: &[&str]) -> String {
        options[self.dice.random_range(0..options.len())].to_owned()
    }

    fn heading(&mut self, tasks: i64, deadline: i64) -> String {
        let mut text = format!("deadline: {deadline}\n");
        let shifts = self.has(Feature::Calendars);
        if shifts {
            let mut periods = || {
                let (first, on, off) = (self.up_to(1), 3 + self.up_to(3), 1 + self.up_to(1));
                let starts = (first..3 * deadline).step_by((on + off) as usize);
                starts.map(|from| format!("{from}..{}", from + on)).collect::<Vec<_>>().join(", ")
            };
            text += &format!("calendars: {{a: {{open: [{}]}}, b: {{open: [{}]}}}}\n", periods(), periods());
        }
        let crew = if shifts { "[{units: 1}, {units: 1, calendar: a}]" } else { "2" };
        let table =
            format!("{{default: 1, from: {{x: {{y: {}}}, y: {{x: {}}}}}}}", self.up_to(4), self.up_to(2));
        text +=
            &format!("resources: {{crew: {crew}, track: {}, oven: {{setup: {table}}}}}\n", 1 + tasks / 12);
        if self.has(Feature::People) || self.has(Feature::Pairings) {
            let shift = if shifts { ", calendar: b" } else { "" };
            text += &format!("people: {{p: {{skills: [weld, fit]}}, q: {{skills: [fit]{shift}}}}}\n");
        }
        if self.has(Feature::Stock) {
            let delivery = format!("{{at: {}, amount: {}}}", 1 + self.up_to(deadline / 2), 1 + tasks / 2);
            text += &format!("stock: {{part: {{initial: {}, deliveries: [{delivery}]}}}}\n", self.up_to(1));
        }
        if self.has(Feature::Modes) {
            text += &format!("budgets: {{cash: {}}}\n", tasks + self.up_to(1));
        }
        if self.has(Feature::Zones) {
            text += &format!("zones: {{power: {{change: {table}}}}}\n");
        }
        text
    }

    fn job(&mut self, count: usize, deadline: i64) -> String {
        let mut fields = vec![
            format!("release: {}", self.up_to(deadline / 4)),
            format!("due: {}", 1 + self.up_to(deadline / 2)),
            format!("weight: {}", self.one_of(&["1", "2", "0.5"])),
        ];
        fields.extend(self.has(Feature::Holds).then(|| "holds: {track: 1}".to_owned()));
        let mut tasks: Vec<_> =
            (0..count).map(|number| format!("t{number}: {}", self.task(number))).collect();
        if self.has(Feature::Groups) && count > 1 {
            let members = tasks.split_off(count.saturating_sub(2).max(1)).join(", ");
            let tie = self.one_of(&["after: [t0]", "holds: {crew: 1}", "release: 2", "after: [t0 SS+1]"]);
            tasks.push(format!("g: {{{tie}, tasks: {{{members}}}}}"));
        }
        format!("{{{}, tasks: {{{}}}}}", fields.join(", "), tasks.join(", "))
    }

    fn task(&mut self, number: usize) -> String {
        let (mut fields, mut needs) = (Vec::new(), Vec::new());
        if self.often(Feature::Modes) {
            let slow =
                format!("{{duration: {}, cost: {}.5}}", self.one_of(&["0", "2", "3", "3"]), self.up_to(3));
            let extra = if self.has(Feature::Stock) { "adds: {part: 1}" } else { "needs: {crew: 1}" };
            fields.push(format!("modes: [{{duration: 1, cost: 2, spends: {{cash: 2}}, {extra}}}, {slow}]"));
        } else {
            fields.push(format!("duration: {}", 1 + self.up_to(2)));
            needs.extend(self.dice.random_bool(0.6).then(|| self.one_of(&["crew: 1", "crew: 1", "crew: 2"])));
        }
        if self.has(Feature::Pairings) {
            needs.push("fit: 1".to_owned());
            let rule = self.one_of(&["same_person_as", "different_person_from"]);
            fields.extend((number > 0).then(|| format!("{rule}: [t{}]", number - 1)));
        } else if self.often(Feature::People) {
            needs.push(self.one_of(&["fit: 1", "fit: 1", "weld: 1", "fit: 1, weld: 1"]));
        }
        if self.often(Feature::Setups) {
            needs.push("oven: 1".to_owned());
            let kind = self.dice.random_bool(0.8).then(|| self.one_of(&["x", "y", "z"]));
            fields.extend(kind.map(|kind| format!("kind: {kind}")));
        }
        if self.often(Feature::Zones) {
            fields.push(format!("states: {{power: {}}}", self.one_of(&["x", "y", "x", "y", "z"])));
        }
        if self.often(Feature::Stock) {
            fields.push(self.one_of(&["takes: {part: 1}", "takes: {part: 1}", "adds: {part: 1}"]));
        }
        if self.often(Feature::Calendars) {
            fields.push(self.one_of(&["calendar: a", "calendar: b", "pause: false"]));
        }
        if number > 0 && self.often(Feature::Lags) {
            let (kind, least) = (self.one_of(&["FS", "SS", "FF", "SF"]), self.up_to(3) - 1);
            let most =
                if self.dice.random() { format!(", max: {}", least + self.up_to(3)) } else { String::new() };
            fields.push(format!("links: [{{from: t{}, kind: {kind}, min: {least}{most}}}]", number - 1));
        } else if number > 0 && self.dice.random_bool(0.4) {
            fields.push(format!("after: [t{}]", self.dice.random_range(0..number)));
        }
        format!("{{{}, needs: {{{}}}}}", fields.join(", "), needs.join(", "))
    }
}
