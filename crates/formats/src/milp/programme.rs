//! A mixed-integer programme, and its two file formats.

use crate::text::shortened;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Variable(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sense {
    AtMost,
    Equal,
}

struct Constraint {
    name: String,
    terms: Vec<(Variable, f64)>,
    sense: Sense,
    limit: f64,
}

/// Its objective is its first variable.
#[derive(Default)]
pub struct Programme {
    remarks: Vec<String>,
    /// With the bounds of those that are not binary.
    variables: Vec<(String, Option<(f64, f64)>)>,
    rows: Vec<Constraint>,
}

impl Programme {
    pub(super) fn remark(&mut self, text: String) {
        self.remarks.push(shortened(&text, 200));
    }

    pub(super) fn minimised(&mut self, name: &str) -> Variable {
        self.real(name.to_owned(), 0.0, f64::INFINITY)
    }

    pub(super) fn real(&mut self, name: String, least: f64, most: f64) -> Variable {
        self.variables.push((name, Some((least, most))));
        Variable(self.variables.len() - 1)
    }

    pub(super) fn binary(&mut self, name: String) -> Variable {
        self.variables.push((name, None));
        Variable(self.variables.len() - 1)
    }

    pub(super) fn at_most(&mut self, name: String, terms: Vec<(Variable, f64)>, limit: f64) {
        self.row(name, terms, Sense::AtMost, limit);
    }

    pub(super) fn equal(&mut self, name: String, terms: Vec<(Variable, f64)>, value: f64) {
        self.row(name, terms, Sense::Equal, value);
    }

    /// Terms in the same variable are added up, as the formats demand.
    fn row(&mut self, name: String, mut terms: Vec<(Variable, f64)>, sense: Sense, limit: f64) {
        terms.sort_by_key(|&(variable, _)| variable);
        let alike = terms.chunk_by(|one, other| one.0 == other.0);
        let sums = alike.map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        let mut terms: Vec<(_, f64)> = sums.filter(|&(_, factor)| factor != 0.0).collect();
        if terms.is_empty() {
            terms.push((Variable(0), 0.0));
        }
        self.rows.push(Constraint { name, terms, sense, limit: limit + 0.0 });
    }

    fn bounded(&self) -> impl Iterator<Item = (&String, f64, f64)> {
        self.variables[1..]
            .iter()
            .filter_map(|(name, bounds)| bounds.map(|(least, most)| (name, least, most)))
    }

    fn binaries(&self) -> impl Iterator<Item = &String> {
        self.variables.iter().filter(|(_, bounds)| bounds.is_none()).map(|(name, _)| name)
    }

    /// CPLEX's LP format.
    pub fn to_lp(&self) -> String {
        let mut text: String = self.remarks.iter().map(|remark| format!("\\ {remark}\n")).collect();
        text += &format!("Minimize\n objective: {}\nSubject To\n", self.variables[0].0);
        for Constraint { name, terms, sense, limit } in &self.rows {
            let term = |&(Variable(index), factor): &(_, f64)| {
                let sign = if factor < 0.0 { '-' } else { '+' };
                format!(" {sign} {} {}", factor.abs(), self.variables[index].0)
            };
            let lines: Vec<String> = terms.chunks(6).map(|terms| terms.iter().map(term).collect()).collect();
            let relation = if *sense == Sense::Equal { "=" } else { "<=" };
            text += &format!(" {name}:{} {relation} {limit}\n", lines.join("\n  "));
        }
        text += "Bounds\n";
        text.extend(self.bounded().map(|(name, least, most)| format!(" {least} <= {name} <= {most}\n")));
        text += "Binaries\n";
        text.extend(self.binaries().map(|name| format!(" {name}\n")));
        text + "End\n"
    }

    /// Free MPS.
    pub fn to_mps(&self) -> String {
        let mut text: String = self.remarks.iter().map(|remark| format!("* {remark}\n")).collect();
        text += "NAME elbowroom\nROWS\n N objective\n";
        let mut columns = vec![Vec::new(); self.variables.len()];
        columns[0].push(("objective", 1.0));
        for Constraint { name, terms, sense, .. } in &self.rows {
            text += &format!(" {} {name}\n", if *sense == Sense::Equal { 'E' } else { 'L' });
            terms.iter().for_each(|&(Variable(index), factor)| columns[index].push((name, factor)));
        }
        let (mut reals, mut binaries) = (String::new(), String::new());
        for ((name, bounds), column) in self.variables.iter().zip(&columns) {
            let entries = if bounds.is_some() { &mut reals } else { &mut binaries };
            entries.extend(column.iter().map(|(row, factor)| format!(" {name} {row} {factor}\n")));
        }
        text += &format!("COLUMNS\n{reals} begin 'MARKER' 'INTORG'\n{binaries} end 'MARKER' 'INTEND'\nRHS\n");
        for Constraint { name, limit, .. } in self.rows.iter().filter(|row| row.limit != 0.0) {
            text += &format!(" limit {name} {limit}\n");
        }
        text += "BOUNDS\n";
        for (name, least, most) in self.bounded() {
            text += &format!(" LO bound {name} {least}\n UP bound {name} {most}\n");
        }
        text.extend(self.binaries().map(|name| format!(" BV bound {name}\n")));
        text + "ENDATA\n"
    }
}
