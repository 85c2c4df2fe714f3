//! Orders the copies and removals of a migration so that no file is lost and no node overfilled.
//!
//! An item goes only when its room is needed, or else at the very end. Most steps cannot harm any
//! later one. Where only others are left, the search tries each in turn.

use rustc_hash::FxHashSet;

use crate::effort;
use crate::model::{Budget, Column, Field};
use crate::number::{Fraction, sum};
use crate::solve::recovery::lost_files;

/// An item that a node gains or loses.
pub struct Edit {
    pub node: usize,
    pub item: Column,
    pub size: Fraction,
    pub is_added: bool,
}

#[derive(Clone)]
pub struct Room {
    pub limit: Fraction,
    pub used: Fraction,
}

pub struct Task {
    pub old_field: &'static Field,
    pub new_field: &'static Field,
    /// The files of the new plan come first, and only those matter.
    pub new_file_count: usize,
    pub file_count: usize,
    /// The items that stay, each after its node.
    pub kept: Vec<(usize, Column)>,
    pub edits: Vec<Edit>,
    /// For each node, before the first step.
    pub rooms: Vec<Room>,
}

pub struct Schedule {
    /// Places in the edits.
    pub order: Vec<usize>,
    /// Each node that a copy overfills, and the most by which it does.
    pub extra_room: Vec<(usize, Fraction)>,
    /// Whether every order was ruled out, and not only those that were tried.
    pub is_room_needed: bool,
}

impl Task {
    pub fn new(old_field: &'static Field, new_field: &'static Field, file_count: usize) -> Self {
        let (kept, edits, rooms) = Default::default();
        Self { old_field, new_field, new_file_count: file_count, file_count, kept, edits, rooms }
    }
}

pub fn schedule(task: &Task) -> Schedule {
    let mut state = State::new(task);
    let budget = &mut Budget::fixed(effort::replan::ORDERING_STEPS);
    let mut extra_room = Vec::new();
    let mut is_room_needed = false;
    if !state.search(budget) {
        is_room_needed = !budget.is_spent() && task.old_field == task.new_field;
        state.undo_after(0);
        extra_room = state.finish_with_extra_room();
    }
    let mut order = state.order;
    order.extend((0..task.edits.len()).filter(|&edit| !state.is_done[edit]));
    Schedule { order, extra_room, is_room_needed }
}

/// A migration that is under way.
struct State<'a> {
    task: &'a Task,
    edits_of_node: Vec<Vec<usize>>,
    /// The nodes that gain any item.
    gaining: Vec<usize>,
    order: Vec<usize>,
    is_done: Vec<bool>,
    rooms: Vec<Room>,
    /// For each file, its plain copies now, and those of them that stay to the end.
    copies: Vec<usize>,
    lasting_copies: Vec<usize>,
    /// The files of the new plan that the old items give, and that must therefore never be lost.
    is_guarded: Vec<bool>,
}

impl<'a> State<'a> {
    fn new(task: &'a Task) -> Self {
        let mut state = Self {
            task,
            edits_of_node: vec![Vec::new(); task.rooms.len()],
            gaining: Vec::new(),
            order: Vec::new(),
            is_done: vec![false; task.edits.len()],
            rooms: task.rooms.clone(),
            copies: vec![0; task.file_count],
            lasting_copies: vec![0; task.file_count],
            is_guarded: (0..task.file_count).map(|file| file < task.new_file_count).collect(),
        };
        for file in task.kept.iter().filter_map(|(_, item)| item.only_file()) {
            state.copies[file] += 1;
            state.lasting_copies[file] += 1;
        }
        for (place, edit) in task.edits.iter().enumerate() {
            state.edits_of_node[edit.node].push(place);
            if edit.is_added {
                state.gaining.push(edit.node);
            } else if let Some(file) = edit.item.only_file() {
                state.copies[file] += 1;
            }
        }
        state.gaining.dedup();
        for file in state.lost_without(None) {
            state.is_guarded[file] = false;
        }
        state
    }

    /// The copies or the removals that a node still has before it.
    fn open(&self, node: usize, is_added: bool) -> impl Iterator<Item = usize> {
        let edits = self.edits_of_node[node].iter().copied();
        edits.filter(move |&edit| !self.is_done[edit] && self.task.edits[edit].is_added == is_added)
    }

    fn waiting_nodes(&self) -> impl Iterator<Item = usize> {
        self.gaining.iter().copied().filter(|&node| self.open(node, true).next().is_some())
    }

    /// By how much a copy would overfill its node. It fits if that is not above zero.
    fn excess(&self, edit: usize) -> Fraction {
        let Edit { node, size, .. } = &self.task.edits[edit];
        &self.rooms[*node].used + size - &self.rooms[*node].limit
    }

    /// Takes a step, or takes it back.
    fn toggle(&mut self, edit: usize) {
        let Edit { node, item, size, is_added } = &self.task.edits[edit];
        self.is_done[edit] = !self.is_done[edit];
        let appears = *is_added == self.is_done[edit];
        self.rooms[*node].used += if appears { size.clone() } else { -size };
        if let Some(file) = item.only_file() {
            let change = if appears { 1 } else { -1 };
            self.copies[file] = self.copies[file].wrapping_add_signed(change);
            if *is_added {
                self.lasting_copies[file] = self.lasting_copies[file].wrapping_add_signed(change);
            }
        }
    }

    fn take(&mut self, edit: usize) {
        self.toggle(edit);
        self.order.push(edit);
    }

    fn undo_after(&mut self, steps: usize) {
        for edit in self.order.split_off(steps) {
            self.toggle(edit);
        }
    }

    /// The files that the items now there do not give, if `removal` is made too. Where the field
    /// changes, coded items help only with those of their own.
    fn lost_without(&self, removal: Option<usize>) -> Vec<usize> {
        let Task { old_field, new_field, file_count, kept, edits, .. } = self.task;
        let lost_in = |field: &'static Field, is_new: bool| {
            let is_there = |&(place, edit): &(usize, &Edit)| {
                let is_alike = old_field == new_field || edit.item.width() == 1;
                edit.is_added == self.is_done[place]
                    && Some(place) != removal
                    && (is_alike || edit.is_added == is_new)
            };
            let edited = edits.iter().enumerate().filter(is_there).map(|(_, edit)| &edit.item);
            lost_files(field, *file_count, kept.iter().map(|(_, item)| item).chain(edited))
        };
        let mut lost = lost_in(old_field, false);
        if old_field != new_field {
            let lost_in_new = lost_in(new_field, true);
            lost.retain(|file| lost_in_new.binary_search(file).is_ok());
        }
        lost
    }

    fn is_safe(&self, removal: usize, budget: &mut Budget) -> bool {
        let item = &self.task.edits[removal].item;
        let own = usize::from(item.width() == 1);
        if item.files().all(|file| self.copies[file] > own) {
            return true;
        }
        budget.spend(20 * (self.task.kept.len() + self.task.edits.len() + self.task.file_count));
        !self.lost_without(Some(removal)).iter().any(|&file| self.is_guarded[file])
    }

    /// Takes the steps that no order can regret: the copies of a node with room for all it gains,
    /// and the removal of an item that lasting copies give.
    fn take_harmless_steps(&mut self, budget: &mut Budget) {
        let mut known = usize::MAX;
        while self.order.len() != known {
            known = self.order.len();
            budget.spend(100 + 20 * self.task.edits.len());
            for node in Vec::from_iter(self.waiting_nodes()) {
                let copies: Vec<usize> = self.open(node, true).collect();
                let needed = sum(copies.iter().map(|&edit| &self.task.edits[edit].size));
                let fits =
                    |state: &Self| &state.rooms[node].used + &needed <= state.rooms[node].limit;
                for removal in Vec::from_iter(self.open(node, false)) {
                    let mut files = self.task.edits[removal].item.files();
                    if !fits(self) && files.all(|file| self.lasting_copies[file] > 0) {
                        self.take(removal);
                    }
                }
                if fits(self) {
                    for copy in copies {
                        self.take(copy);
                    }
                }
            }
        }
    }

    /// The other steps that may be worth taking now. The last is the most promising: a copy that
    /// makes a file's old copies spare.
    fn choices(&self) -> Vec<usize> {
        let mut choices: Vec<usize> =
            self.waiting_nodes().flat_map(|node| self.open(node, false)).collect();
        let copies = self.waiting_nodes().flat_map(|node| self.open(node, true));
        let (first, further): (Vec<usize>, Vec<usize>) =
            copies.filter(|&copy| self.excess(copy) <= Fraction::ZERO).partition(|&copy| {
                self.task.edits[copy]
                    .item
                    .only_file()
                    .is_some_and(|file| self.lasting_copies[file] == 0)
            });
        choices.extend(further.into_iter().chain(first));
        choices
    }

    fn next_possible(&self, choices: &mut Vec<usize>, budget: &mut Budget) -> Option<usize> {
        std::iter::from_fn(|| choices.pop())
            .find(|&edit| self.task.edits[edit].is_added || self.is_safe(edit, budget))
    }

    /// Goes depth first until every copy is made. Returns whether that has worked.
    fn search(&mut self, budget: &mut Budget) -> bool {
        let mut seen = FxHashSet::default();
        // The steps up to each open choice, and what is left to try there.
        let mut branches: Vec<(usize, Vec<usize>)> = Vec::new();
        while !budget.is_spent() {
            self.take_harmless_steps(budget);
            if self.waiting_nodes().next().is_none() {
                return true;
            }
            budget.spend(100 * self.task.edits.len());
            if seen.insert(self.is_done.clone()) {
                branches.push((self.order.len(), self.choices()));
            }
            loop {
                let Some((steps, choices)) = branches.last_mut() else { return false };
                self.undo_after(*steps);
                if let Some(edit) = self.next_possible(choices, budget) {
                    self.take(edit);
                    break;
                }
                branches.pop();
            }
        }
        false
    }

    /// Makes every copy. Where no step is possible, the node that lacks least gets that much more.
    fn finish_with_extra_room(&mut self) -> Vec<(usize, Fraction)> {
        let budget = &mut Budget::unlimited();
        loop {
            self.take_harmless_steps(budget);
            if let Some(edit) = self.next_possible(&mut self.choices(), budget) {
                self.take(edit);
                continue;
            }
            let copies = self.waiting_nodes().flat_map(|node| self.open(node, true));
            let is_of_use = |copy: usize| {
                self.task.edits[copy].item.files().any(|file| self.lasting_copies[file] == 0)
            };
            let Some(copy) = copies.min_by_key(|&copy| (!is_of_use(copy), self.excess(copy)))
            else {
                break;
            };
            let excess = self.excess(copy);
            self.rooms[self.task.edits[copy].node].limit += excess;
        }
        let extra =
            self.rooms.iter().zip(&self.task.rooms).map(|(now, first)| &now.limit - &first.limit);
        extra.enumerate().filter(|(_, extra)| !extra.is_zero()).collect()
    }
}
