//! Encodes the rules, as slots whose atoms the solver selects, and what they force on the states.
//!
//! A slot's variables are the template's whole pool. One that the selected atoms leave out ranges
//! idly over its type, which changes nothing. Slots are kept in descending order, since the order of
//! rules does not matter.

use super::{Formula, Guard};
use crate::cnf::{FALSE, Lit, TRUE};
use crate::signature::Signature;
use crate::{EncodeError, Question, Scope};
use apperception_core::{
    Atom, MAX_VARIABLES, ObjectId, Pattern, PredicateId, Statement, Task, Template, TypeId,
    Variable, rules,
};

/// Past this many ground conditions, the paths of a link are encoded in place of the whole template.
const MOST_BEFORE_PATHS: usize = 200_000;

/// An atom that a rule may have, and the literal that says whether it does.
#[derive(Clone, Copy)]
struct Choice {
    pattern: Pattern,
    selected: Lit,
}

/// Room for one rule.
pub(super) struct Slot {
    causal: bool,
    /// The type of each variable that ranges freely.
    variables: Vec<usize>,
    /// In a path, a variable's number is its distance from the first.
    path: Option<PredicateId>,
    body: Vec<Choice>,
    heads: Vec<Choice>,
    /// Whether it holds a rule.
    pub used: Lit,
}

impl Slot {
    pub fn selectors(&self) -> impl Iterator<Item = Lit> {
        self.heads.iter().chain(&self.body).map(|choice| choice.selected)
    }

    pub fn conditions(&self) -> Vec<Lit> {
        self.body.iter().map(|choice| choice.selected).collect()
    }

    pub fn is_static(&self) -> bool {
        !self.causal
    }

    pub fn decode(&self, is_true: &dyn Fn(Lit) -> bool, theory: &mut Vec<Statement>) {
        if let Some(&Choice { pattern: head, .. }) =
            self.heads.iter().find(|choice| is_true(choice.selected))
        {
            theory.extend(
                self.body
                    .iter()
                    .filter(|choice| is_true(choice.selected))
                    .map(|choice| Statement::If(choice.pattern)),
            );
            theory.push(if self.causal { Statement::Next(head) } else { Statement::Then(head) });
        }
    }

    fn substitutions(&self, signature: &Signature) -> usize {
        self.variables
            .iter()
            .fold(1, |count, &type_id| count.saturating_mul(signature.objects[type_id]))
    }
}

fn variables_of(signature: &Signature, pattern: Pattern) -> impl Iterator<Item = (usize, usize)> {
    [pattern.first.index(), pattern.second.index()]
        .into_iter()
        .zip(signature.predicate(pattern.predicate).types.iter().copied())
}

/// Every atom over variables of the given types.
fn patterns(signature: &Signature, types: &[usize]) -> Vec<Pattern> {
    let of_type = |type_id: usize| {
        (0..types.len())
            .filter(move |&variable| types[variable] == type_id)
            .map(|variable| Variable(variable as u8))
    };
    signature
        .ids()
        .flat_map(|id| match signature.predicate(id).types[..] {
            [first, second] => of_type(first)
                .flat_map(|from| of_type(second).map(move |to| id.between(from, to)))
                .collect::<Vec<_>>(),
            _ => {
                of_type(signature.predicate(id).types[0]).map(|variable| id.of(variable)).collect()
            }
        })
        .collect()
}

/// A constant `unique` relation within the one type that rules are about.
fn path_link(signature: &Signature, template: &Template<'_>) -> Option<PredicateId> {
    let headed = || signature.predicates.iter().filter(|predicate| predicate.can_head);
    let type_id = headed().next()?.types[0];
    let is_function = |id: PredicateId| match signature.predicate(id).is_background {
        true => (0..signature.objects[type_id]).all(|object| {
            signature
                .background
                .iter()
                .filter(|atom| atom.predicate == id && atom.first.index() == object)
                .count()
                == 1
        }),
        false => {
            signature.sole_constraint(id).is_some_and(|constraint| constraint.members.len() == 1)
        }
    };
    let is_link = |&id: &PredicateId| {
        signature.predicate(id).types == [type_id, type_id]
            && signature.is_constant(id)
            && !template.unused.contains(&id)
            && is_function(id)
    };
    headed()
        .all(|predicate| predicate.types == [type_id])
        .then(|| signature.ids().find(is_link))
        .flatten()
}

impl Formula {
    fn kept_slot(&self, rule: apperception_core::Rule<'_>) -> Slot {
        let mut variables = Vec::new();
        let mut names = Vec::new();
        let mut rename = |pattern: Pattern| {
            let mut ends = [Variable(0); 2];
            for (end, (name, type_id)) in
                ends.iter_mut().zip(variables_of(&self.signature, pattern))
            {
                if !names.contains(&name) {
                    names.push(name);
                    variables.push(type_id);
                }
                *end = Variable(names.iter().take_while(|&&other| other != name).count() as u8);
            }
            Choice { pattern: pattern.predicate.between(ends[0], ends[1]), selected: TRUE }
        };
        let (body, heads) = (rule.body().map(&mut rename).collect(), vec![rename(rule.head)]);
        Slot { causal: rule.causal, variables, path: None, body, heads, used: TRUE }
    }

    fn open_slot(&mut self, template: &Template<'_>, pool: &[usize], causal: bool) -> Slot {
        let (signature, cnf) = (&self.signature, &mut self.cnf);
        let path = match self.scope {
            Scope::Paths(link) => Some(link),
            Scope::Whole => None,
        };
        let mut all = patterns(signature, pool);
        all.retain(|pattern| match path {
            Some(link) if pattern.predicate == link => pattern.second.0 == pattern.first.0 + 1,
            Some(_) => signature.predicate(pattern.predicate).types.len() == 1,
            None => true,
        });
        let mut choices = |allowed: &dyn Fn(PredicateId) -> bool| -> Vec<_> {
            all.iter()
                .filter(|pattern| allowed(pattern.predicate))
                .map(|&pattern| Choice { pattern, selected: cnf.fresh() })
                .collect()
        };
        let heads = choices(&|id| signature.predicate(id).can_head);
        let body = choices(&|id| !template.unused.contains(&id));
        let head_lits: Vec<_> = heads.iter().map(|choice| choice.selected).collect();
        let used = cnf.or(head_lits.iter().copied());
        cnf.at_most_one(TRUE, &head_lits);
        let mentions = |pattern: Pattern, variable: usize| {
            variables_of(signature, pattern).any(|(mentioned, _)| mentioned == variable)
        };
        for &Choice { pattern: head, selected } in &heads {
            for (variable, _) in variables_of(signature, head) {
                cnf.clause(
                    body.iter()
                        .filter(|choice| mentions(choice.pattern, variable))
                        .map(|choice| choice.selected)
                        .chain([!selected]),
                );
            }
            // A rule that concludes its own condition can be dropped from any valid theory.
            body.iter()
                .filter(|choice| !causal && choice.pattern == head)
                .for_each(|choice| cnf.clause([!selected, !choice.selected]));
        }
        body.iter().for_each(|choice| cnf.clause([!choice.selected, used]));
        for &Choice { pattern: hop, selected: taken } in
            body.iter().filter(|choice| Some(choice.pattern.predicate) == path)
        {
            heads
                .iter()
                .chain(&body)
                .filter(|choice| choice.pattern.first == hop.second)
                .for_each(|choice| cnf.clause([!choice.selected, taken]));
        }
        let variables =
            pool.iter().copied().take(if path.is_some() { 1 } else { pool.len() }).collect();
        Slot { causal, variables, path, body, heads, used }
    }

    pub(super) fn encode_rules(
        &mut self,
        task: &Task<'_>,
        question: &Question<'_>,
        guard: &Guard<'_>,
    ) -> Result<(), EncodeError> {
        let template = &question.template;
        self.slots = rules(question.kept).map(|rule| self.kept_slot(rule)).collect();
        let has_statics = template.static_rules > 0 || self.slots.iter().any(Slot::is_static);
        self.encode_payments(task, question, has_statics);

        // Each rule costs at least two, so the bound on cost bounds the slots.
        let affordable = self.spare_cost(question).map_or(usize::MAX, |spare| spare / 2);
        let counts =
            [template.causal_rules, template.static_rules].map(|most| affordable.min(most.into()));
        let inhabited = (0..self.signature.objects.len())
            .filter(|&type_id| self.signature.objects[type_id] > 0);
        let mut pool: Vec<usize> = inhabited
            .flat_map(|type_id| vec![type_id; template.variables_of(TypeId(type_id as u16)).into()])
            .collect();
        if pool.len() > MAX_VARIABLES {
            return Err(EncodeError::TooLarge);
        }
        let steps: usize = self.episodes.iter().map(Vec::len).sum();
        let per_substitution =
            steps * (counts[0] + counts[1]) * patterns(&self.signature, &pool).len();
        let size = pool.iter().fold(per_substitution, |size, &type_id| {
            size.saturating_mul(self.signature.objects[type_id])
        });
        if size > MOST_BEFORE_PATHS.min(guard.most_clauses)
            && let Some(link) = path_link(&self.signature, template)
        {
            self.scope = Scope::Paths(link);
            pool.retain(|&type_id| type_id == self.signature.predicate(link).types[0]);
        } else {
            guard.check(size)?;
        }
        let grounding = |slot: &Slot| slot.substitutions(&self.signature).saturating_mul(steps);
        guard.check(self.slots.iter().map(grounding).fold(0, usize::saturating_add))?;

        for (causal, count) in [true, false].into_iter().zip(counts) {
            for at in 0..if pool.is_empty() { 0 } else { count } {
                guard.check(self.cnf.clauses)?;
                let slot = self.open_slot(template, &pool, causal);
                if let Some(earlier) = self.slots.last().filter(|_| at > 0) {
                    let [earlier, later] =
                        [earlier, &slot].map(|slot| slot.selectors().collect::<Vec<_>>());
                    self.cnf.descending(&earlier, &later);
                }
                self.slots.push(slot);
            }
        }
        for episode in 0..self.episodes.len() {
            (0..self.episodes[episode].len())
                .try_for_each(|step| self.encode_step(episode, step, guard))?;
        }
        Ok(())
    }

    /// For each object, whether a unary predicate holds `distance` links on from it.
    fn along(
        &mut self,
        state: &[Lit],
        link: PredicateId,
        predicate: PredicateId,
        distance: usize,
    ) -> Vec<Lit> {
        let mut values: Vec<_> = self
            .signature
            .atoms_of(predicate)
            .map(|atom| state[self.signature.index(atom)])
            .collect();
        let links = &state[self.signature.predicate(link).offset..][..values.len() * values.len()];
        for _ in 0..distance {
            values = links
                .chunks(values.len())
                .map(|row| self.cnf.select(row.iter().copied().zip(values.iter().copied())))
                .collect();
        }
        values
    }

    /// Adds to `reasons` a literal for each way in which a slot concludes an atom from `source`.
    /// The reasons for atoms `d` links along a path go in layer `d`.
    fn fire(
        &mut self,
        slot: &Slot,
        source: &[Lit],
        reasons: &mut [Vec<Vec<Lit>>],
        guard: &Guard<'_>,
    ) -> Result<(), EncodeError> {
        let tests: Vec<_> =
            slot.body.iter().filter(|choice| Some(choice.pattern.predicate) != slot.path).collect();
        let along: Vec<_> = slot
            .path
            .iter()
            .flat_map(|&link| tests.iter().map(move |test| (link, test.pattern)))
            .map(|(link, test)| self.along(source, link, test.predicate, test.first.index()))
            .collect();
        let mut matches: Vec<Vec<(usize, Lit)>> = vec![Vec::new(); slot.heads.len()];
        let (mut objects, mut conditions) = ([ObjectId(0); MAX_VARIABLES], Vec::new());
        for number in 0..slot.substitutions(&self.signature) {
            if number % 1024 == 0 {
                guard.check(self.cnf.clauses)?;
            }
            let mut rest = number;
            for (object, &type_id) in objects.iter_mut().zip(&slot.variables) {
                (*object, rest) = (
                    ObjectId((rest % self.signature.objects[type_id]) as u16),
                    rest / self.signature.objects[type_id],
                );
            }
            let ground = |pattern: Pattern| {
                let binary = self.signature.predicate(pattern.predicate).types.len() == 2;
                let first = objects[if slot.path.is_some() { 0 } else { pattern.first.index() }];
                let second = if binary { objects[pattern.second.index()] } else { ObjectId(0) };
                self.signature.index(Atom { predicate: pattern.predicate, first, second })
            };
            conditions.clear();
            for (at, &&Choice { pattern, selected }) in tests.iter().enumerate() {
                let holds =
                    along.get(at).map_or_else(|| source[ground(pattern)], |values| values[number]);
                conditions.push(match holds {
                    TRUE => TRUE,
                    FALSE => !selected,
                    _ => self.cnf.or([!selected, holds]),
                });
            }
            let met = self.cnf.and(conditions.iter().copied());
            for (matches, head) in matches.iter_mut().zip(&slot.heads).filter(|_| met != FALSE) {
                matches.push((ground(head.pattern), met));
            }
        }
        for (mut matches, &Choice { pattern: head, selected }) in
            matches.into_iter().zip(&slot.heads)
        {
            matches.sort_unstable();
            for ways in matches.chunk_by(|(atom, _), (next_atom, _)| atom == next_atom) {
                let met = self.cnf.or(ways.iter().map(|&(_, met)| met));
                let layer = if slot.path.is_some() { head.first.index() } else { 0 };
                let (atom, _) = ways[0];
                reasons[layer][atom].push(self.cnf.and([selected, met]));
            }
        }
        Ok(())
    }

    fn encode_step(
        &mut self,
        episode: usize,
        step: usize,
        guard: &Guard<'_>,
    ) -> Result<(), EncodeError> {
        let (episodes, slots) =
            (std::mem::take(&mut self.episodes), std::mem::take(&mut self.slots));
        let (now, previous) = (
            &episodes[episode][step],
            step.checked_sub(1).map(|before| episodes[episode][before].after()),
        );
        let along_paths =
            slots.iter().filter(|slot| slot.path.is_some()).flat_map(|slot| &slot.heads);
        let layers = 1 + along_paths.map(|head| head.pattern.first.index()).max().unwrap_or(0);
        let mut reasons = vec![vec![Vec::new(); self.signature.atoms]; layers];
        for slot in &slots {
            if let Some(source) = if slot.causal { previous } else { Some(&now.before[..]) } {
                self.fire(slot, source, &mut reasons, guard)?;
            }
        }
        if let Scope::Paths(link) = self.scope {
            self.pass_along(link, &now.before, &mut reasons);
        }
        now.asserted.iter().for_each(|&atom| reasons[0][atom].push(TRUE));
        for id in self.signature.ids() {
            let predicate = self.signature.predicate(id);
            for at in self
                .signature
                .atoms_of(id)
                .map(|atom| self.signature.index(atom))
                .filter(|_| predicate.is_input || !predicate.is_background)
            {
                let (holds, inherited) =
                    (now.before[at], previous.map_or(self.paid[episode][at], |state| state[at]));
                reasons[0][at].iter().for_each(|&reason| self.cnf.clause([!reason, holds]));
                if holds != inherited {
                    self.cnf.clause(reasons[0][at].iter().copied().chain([!holds, inherited]));
                }
            }
        }
        (self.episodes, self.slots) = (episodes, slots);
        Ok(())
    }

    /// Moves each layer's reasons one link on, until all are about the objects that they affect.
    fn pass_along(&mut self, link: PredicateId, state: &[Lit], reasons: &mut [Vec<Vec<Lit>>]) {
        for layer in (1..reasons.len()).rev() {
            for id in self.signature.ids() {
                let predicate = self.signature.predicate(id);
                let (offset, true) = (predicate.offset, predicate.can_head) else { continue };
                let targets = self.along(state, link, id, layer);
                for (subject, &target) in targets.iter().enumerate() {
                    let reason = self.cnf.or(std::mem::take(&mut reasons[layer][offset + subject]));
                    // Implied by what follows, but it lets the solver see the consequence at once.
                    self.cnf.clause([!reason, target]);
                    for object in 0..targets.len() {
                        let linked = state[self.signature.predicate(link).offset
                            + subject * targets.len()
                            + object];
                        reasons[layer - 1][offset + object].push(self.cnf.and([reason, linked]));
                    }
                }
            }
        }
    }
}
