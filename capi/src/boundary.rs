//! Turns C's pointers into checked references. Each function relies on the header's contract: a
//! pointer is null, or valid for the size given and not aliased during the call.

use crate::apc_atom;
use crate::status::*;
use apperception_core::Atom;
use core::slice;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// Runs a call's body, and keeps any panic on this side.
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> apc_status {
    #[cfg(not(target_os = "none"))]
    let outcome = std::panic::catch_unwind(core::panic::AssertUnwindSafe(body))
        .unwrap_or(Err(Failure(APC_INTERNAL)));
    #[cfg(target_os = "none")]
    let outcome = body();
    outcome.map_or_else(|Failure(status)| status, |()| APC_OK)
}

fn check<T>(pointer: *const T, count: usize) -> Outcome {
    match () {
        () if pointer.is_null() || !pointer.is_aligned() => Err(Failure(APC_NULL_POINTER)),
        () if count > isize::MAX as usize / size_of::<T>() => Err(Failure(APC_TOO_LARGE)),
        () => Ok(()),
    }
}

pub(crate) unsafe fn list<'a, T>(pointer: *const T, count: usize) -> Outcome<&'a [T]> {
    // SAFETY: not null, aligned and of a possible size; the caller vouches for the rest.
    if count == 0 {
        Ok(&[])
    } else {
        check(pointer, count).map(|()| unsafe { slice::from_raw_parts(pointer, count) })
    }
}

/// A list that the caller has initialised.
pub(crate) unsafe fn list_mut<'a, T>(pointer: *mut T, count: usize) -> Outcome<&'a mut [T]> {
    // SAFETY: as for `list`.
    if count == 0 {
        Ok(&mut [])
    } else {
        check(pointer, count).map(|()| unsafe { slice::from_raw_parts_mut(pointer, count) })
    }
}

/// The first `needed` of `room` places for results. They may be uninitialised, and a reference to such
/// memory is undefined, so they are zeroed first.
pub(crate) unsafe fn results<'a, T: Copy + Default>(
    pointer: *mut T,
    room: usize,
    needed: usize,
) -> Outcome<&'a mut [T]> {
    if room > 0 {
        check(pointer, room)?;
    }
    if needed > room {
        return Err(Failure(APC_SHORT_BUFFER));
    }
    // SAFETY: checked above, and each value is written before the slice is made.
    unsafe {
        (0..needed).for_each(|at| pointer.add(at).write(T::default()));
        list_mut(pointer, needed)
    }
}

pub(crate) unsafe fn atoms<'a>(pointer: *const apc_atom, count: usize) -> Outcome<&'a [Atom]> {
    const {
        assert!(
            size_of::<Atom>() == size_of::<apc_atom>()
                && align_of::<Atom>() == align_of::<apc_atom>()
        )
    };
    // SAFETY: both types are `repr(C)` triples of `u16`.
    unsafe { list(pointer.cast(), count) }
}

/// A place for a result, which may be uninitialised. It is checked before the call does anything.
pub(crate) struct Out<T>(*mut T);

impl<T> Out<T> {
    pub unsafe fn required(pointer: *mut T) -> Outcome<Self> {
        check(pointer, 1).map(|()| Self(pointer))
    }

    pub unsafe fn optional(pointer: *mut T) -> Outcome<Self> {
        // SAFETY: the caller's contract.
        if pointer.is_null() { Ok(Self(pointer)) } else { unsafe { Self::required(pointer) } }
    }

    pub fn set(&self, value: T) {
        if !self.0.is_null() {
            // SAFETY: checked when `self` was made.
            unsafe { self.0.write(value) }
        }
    }
}

/// Places for results that are written one by one. Those beyond the room are dropped.
pub(crate) struct OutList<T> {
    first: *mut T,
    room: usize,
    pub count: usize,
}

impl<T> OutList<T> {
    pub unsafe fn new(first: *mut T, room: usize) -> Outcome<Self> {
        if room > 0 {
            check(first, room)?;
        }
        Ok(Self { first, room, count: 0 })
    }

    pub fn push(&mut self, value: T) {
        if self.count < self.room {
            // SAFETY: within the room that was checked when `self` was made.
            unsafe { self.first.add(self.count).write(value) };
            self.count += 1;
        }
    }
}

/// A value in the caller's memory, sealed with its own address and kind, so that a moved, stale or
/// mistaken handle is most likely refused.
#[repr(C)]
pub(crate) struct Sealed<T> {
    seal: usize,
    value: T,
}

impl<T> Sealed<T> {
    fn seal(place: *const Self) -> usize {
        place.addr() ^ size_of::<T>().wrapping_mul(0x9e37_79b9)
    }

    pub unsafe fn create(place: *mut Self, value: T) {
        // SAFETY: `place` came from `Memory::place`.
        unsafe { place.write(Self { seal: Self::seal(place), value }) }
    }

    pub unsafe fn open<'a>(handle: *mut Self) -> Outcome<&'a mut T> {
        check(handle, 1)?;
        // SAFETY: the seal is read alone, and the value only once that shows `create` wrote it here.
        unsafe {
            if handle.cast::<usize>().read() == Self::seal(handle) {
                Ok(&mut (*handle).value)
            } else {
                Err(Failure(APC_BAD_HANDLE))
            }
        }
    }
}

/// The caller's block, cut into aligned parts.
pub(crate) struct Memory {
    start: *mut u8,
    size: usize,
    /// What has been asked for, counting the worst case of alignment so that it holds for any block.
    pub asked: usize,
    used: usize,
}

impl Memory {
    pub unsafe fn new(start: *mut core::ffi::c_void, size: usize) -> Outcome<Self> {
        if size > 0 {
            check(start.cast::<u8>(), size)?;
        }
        Ok(Self { start: start.cast(), size, asked: 0, used: 0 })
    }

    /// Room for `count` values, if there is enough.
    pub fn place<T>(&mut self, count: usize) -> Option<*mut T> {
        self.asked = self
            .asked
            .saturating_add(count.saturating_mul(size_of::<T>()))
            .saturating_add(align_of::<T>() - 1);
        (self.asked <= self.size).then(|| {
            let at = self.used + self.start.wrapping_add(self.used).align_offset(align_of::<T>());
            self.used = at + count * size_of::<T>();
            self.start.wrapping_add(at).cast()
        })
    }

    /// Room for a handle. Whatever handle was there is no longer one.
    pub fn handle<T>(&mut self) -> Option<*mut Sealed<T>> {
        // SAFETY: `place` gives room within the block, aligned for the seal at its front.
        self.place::<Sealed<T>>(1).inspect(|place| unsafe { place.cast::<usize>().write(0) })
    }

    pub fn slice<'a, T: Default>(&mut self, count: usize) -> Option<&'a mut [T]> {
        // SAFETY: `place` gives aligned room within the block that it gives to nothing else, and each
        // value is written before the slice is made.
        self.place::<T>(count).map(|first| unsafe {
            (0..count).for_each(|at| first.add(at).write(T::default()));
            slice::from_raw_parts_mut(first, count)
        })
    }

    /// Reports what is needed so far, and fails unless `parts` were all had.
    pub fn enough<T>(&self, parts: Option<T>, needed: &Out<usize>) -> Outcome<T> {
        needed.set(self.asked);
        parts.ok_or(Failure(APC_SHORT_BUFFER))
    }
}
