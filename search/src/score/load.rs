//! Reads a draft into the scorer, and writes it back as statements.

use super::memory::{CLASHING, DERIVED, KNOWN, MARKS, MISSED};
use super::{Place, Scorer, Totals, WEIGHT_LANES};
use crate::storage::arena::{Full, List};
use crate::storage::bits::Set;
use crate::storage::rng::Rng;
use crate::theory::rule::Rule;
use crate::theory::space::Predicate;
use apperception_core::{Statement, Task, Template, rules};

const UNSET: u16 = u16::MAX;

/// What a run tries to explain: one sensed family, taking the others as given, or all of them.
pub(crate) type Focus = Option<u8>;

impl Scorer<'_> {
    /// Loads a draft whose signature is already in `self.space`. Missing initial values are drawn
    /// at random, and rules that the chain cannot hold are left out.
    pub fn load(
        &mut self,
        task: &Task<'_>,
        draft: &[Statement],
        template: Option<&Template<'_>>,
        focus: Focus,
        resynchronise: bool,
        rng: &mut Rng,
    ) -> Result<(), Full> {
        let space = &self.space;
        let too_wide = |family: usize| {
            let shape = &space.families[family];
            shape.values == 0
                || shape.variables().saturating_mul(shape.values()) > self.scratch.forced.len()
        };
        if space.overlapping || (0..space.families.len()).any(too_wide) {
            return Err(Full);
        }
        self.timeline.load(task, space)?;
        self.connections.load(space, draft)?;
        if focus.is_some() || self.connections.pieces <= 1 {
            (self.connections.pieces, self.connections.deciding) = (1, Set::EMPTY);
        }
        let blocks = self.timeline.blocks.len();
        self.layout.load(space, self.memory.words.len() / blocks, self.rulebook.rules.len())?;
        self.weights
            .extra
            .refill(space.variables.saturating_mul(blocks).saturating_mul(WEIGHT_LANES), 0)?;
        self.starts.refill(space.variables.saturating_mul(self.timeline.episodes()), UNSET)?;
        self.scope.scored =
            space.latent | focus.map_or(space.sensed, |family| Set::of(family.into()));

        (self.scope.resynchronise, self.scope.checks_tail, self.scope.runs_tail) =
            (resynchronise, false, false);

        for block in 0..blocks {
            self.memory.words[block * self.layout.block_words..][..self.layout.heads].fill(0);
        }
        self.load_facts(draft);
        self.load_readings(task);
        self.fill_starts(rng);
        (self.rulebook.active, self.rulebook.statics) = (Set::EMPTY, Set::EMPTY);
        self.rulebook.readers.fill(Set::EMPTY);
        self.rulebook.writers.fill(Set::EMPTY);
        self.commit();
        for rule in rules(draft) {
            let rule =
                Rule::read(rule, &self.space).and_then(|rule| rule.finished(&self.space, template));
            let rule = rule.filter(|rule| {
                self.space
                    .predicate(rule.head.predicate)
                    .family()
                    .is_some_and(|family| self.scope.scored.has(family))
            });
            if let Some((slot, rule)) = self.free_slot().zip(rule) {
                if self.set_rule(slot, Some(rule)).is_none() {
                    self.rulebook.replace(&self.space, slot, None);
                }
                self.commit();
            }
        }
        self.objects_price = self.prior.objects(&draft[task.signature().len()..]);
        self.rescore();
        Ok(())
    }

    fn load_facts(&mut self, draft: &[Statement]) {
        for statement in draft {
            match *statement {
                Statement::Background(atom) => {
                    let predicate = self.space.predicate(atom.predicate.0);
                    let relation = &self.layout.relations[atom.predicate.index()];
                    let pair = [atom.first.index(), atom.second.index()];
                    let offset = relation.atoms as usize
                        + pair[0] * usize::from(predicate.columns)
                        + pair[1];
                    for base in
                        (0..self.timeline.blocks.len()).map(|block| block * self.layout.block_words)
                    {
                        match predicate.is(Predicate::BINARY) {
                            true => self.memory.write_pair(
                                base,
                                relation,
                                base + offset,
                                pair,
                                u64::MAX,
                            ),
                            false => self.memory.write(base + offset, u64::MAX),
                        };
                    }
                }
                Statement::Initially(episode, atom)
                    if usize::from(episode) < self.timeline.episodes() =>
                {
                    if let Some((family, variable, value)) = self.space.assignment(atom) {
                        let at = self.start_index(episode.into(), family, variable);
                        self.starts[at] = value as u16;
                    }
                }
                _ => {}
            }
        }
    }

    fn load_readings(&mut self, task: &Task<'_>) {
        for episode in 0..task.episodes() {
            let first = self.timeline.lanes(episode.into()).start;
            for (step, readings) in task.steps(episode).enumerate() {
                for &atom in readings {
                    if let Some((family, variable, value)) = self.space.assignment(atom) {
                        let place = Place { family, variable, lane: first + step };
                        self.load_reading(episode.into(), place, value);
                    }
                }
            }
        }
        for at in 0..self.guesses.len() {
            let guess = self.guesses[at];
            let lane = self.timeline.lanes(guess.episode.into()).start + guess.step as usize;
            if self.scope.assumes_guesses && guess.is_firm() && self.is_live(lane) {
                let place =
                    Place { family: guess.family.into(), variable: guess.variable.into(), lane };
                self.load_reading(guess.episode.into(), place, guess.value.into());
            }
        }
        let gaps = |family: usize| {
            let marks = self.layout.regions[family].marks as usize + KNOWN;
            self.timeline.blocks.iter().enumerate().any(|(block, lanes)| {
                let words = self.memory.words[block * self.layout.block_words + marks..].iter();
                let mut known = words.step_by(MARKS).take(self.space.families[family].variables());
                known.any(|known| lanes.live & !known != 0)
            })
        };
        self.scope.open = Set::below(self.space.families.len())
            .filter(|&family| !self.trusts(family) || gaps(family))
            .collect();
    }

    /// The first reading of a place stands.
    fn load_reading(&mut self, episode: usize, place: Place, value: usize) {
        let Place { family, variable, lane } = place;
        let (base, bit) = (lane / 64 * self.layout.block_words, 1 << (lane % 64));
        let region = self.layout.regions[family];
        let known = base + region.marks as usize + variable * MARKS + KNOWN;
        if self.memory.words[known] & bit != 0 {
            return;
        }
        self.memory.words[known] |= bit;
        let sensed = base + region.sensed as usize + region.offset(variable, value);
        self.memory.words[sensed] |= bit;
        if self.trusts(family) {
            self.write_state(base, family, variable, value, self.memory.words[sensed]);
        }
        // An unsensed first step most likely resembles the first reading.
        let at = self.start_index(episode, family, variable);
        if self.starts[at] == UNSET || (self.is_start(lane) && self.trusts(family)) {
            self.starts[at] = value as u16;
        }
    }

    /// Whether a family's readings overwrite its state.
    pub fn trusts(&self, family: usize) -> bool {
        self.scope.resynchronise || !self.scope.scored.has(family)
    }

    /// Later episodes start as the first does, unless the draft or the readings say otherwise.
    fn fill_starts(&mut self, rng: &mut Rng) {
        for family in self.space.families.iter() {
            for variable in (family.first_variable as usize..).take(family.variables()) {
                if self.starts[variable] == UNSET {
                    self.starts[variable] = rng.below(family.values()) as u16;
                }
            }
        }
        for at in self.space.variables..self.starts.len() {
            if self.starts[at] == UNSET {
                self.starts[at] = self.starts[at % self.space.variables];
            }
        }
    }

    /// Scores the draft from nothing, dropping any rule whose join is too wide.
    pub fn rescore(&mut self) {
        let families = Set::below(self.space.families.len());
        self.scope.runs_tail = self.scope.checks_tail;
        loop {
            self.totals = Totals { charged: self.full_charge(), ..Totals::default() };
            for base in (0..self.timeline.blocks.len()).map(|block| block * self.layout.block_words)
            {
                for (family, region) in self.space.families.iter().zip(self.layout.regions.iter()) {
                    let marks = &mut self.memory.words[base + region.marks as usize..]
                        [..family.variables() * MARKS];
                    for marks in marks.chunks_exact_mut(MARKS) {
                        [marks[MISSED], marks[CLASHING], marks[DERIVED]] = [0; 3];
                    }
                }
            }
            self.pending.rules = self.rulebook.active;
            self.pending.families = families;
            self.pending.blocks = 0..self.timeline.blocks.len();
            match self.propagate(i64::MAX) {
                Ok(()) => break,
                Err(slot) => self.rulebook.replace(&self.space, slot, None),
            }
        }
        self.scope.runs_tail = false;
        self.is_suspended = core::mem::take(&mut self.pending.is_cut_short);
        self.totals.apart = self.count_apart();
        self.commit();
    }

    fn full_charge(&self) -> i64 {
        let odd = |family| {
            (0..self.timeline.episodes()).map(move |episode| self.odd_starts_price(episode, family))
        };
        self.objects_price
            + self
                .rulebook
                .active
                .map(|slot| self.prior.rule(&self.rulebook.rules[slot]))
                .sum::<i64>()
            + self
                .scope
                .scored
                .map(|family| self.starts_price(family) + odd(family).sum::<i64>())
                .sum::<i64>()
    }

    /// From now on, counts clashes after the last readings too, on the states that the rules lead to.
    pub fn refresh_tail(&mut self) {
        self.scope.checks_tail = true;
        self.rescore();
    }

    pub fn checks_tail(&self) -> bool {
        self.scope.checks_tail
    }

    /// Appends the draft's initial conditions and rules to `theory`.
    pub fn write(&self, theory: &mut List<'_, Statement>) -> Result<(), Full> {
        for episode in 0..self.timeline.episodes() {
            let lane = self.timeline.lanes(episode).start;
            for family in self.scope.scored {
                for variable in 0..self.space.families[family].variables() {
                    if self.marks(lane / 64, family, variable)[DERIVED] >> (lane % 64) & 1 == 0 {
                        let atom = self.space.atom(
                            family,
                            variable,
                            self.start(episode, family, variable),
                        );
                        theory.push(Statement::Initially(episode as u16, atom))?;
                    }
                }
            }
        }
        self.scope
            .scored
            .flat_map(|family| self.rulebook.writers[family])
            .try_for_each(|slot| self.rulebook.rules[slot].write(&self.space, theory))
    }
}
