//! Hash-consing. There is one store for the whole process and it never frees, so a handle is a plain
//! reference: it can cross threads, and cannot be read against the wrong store.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

pub(crate) type Map<K, V> = HashMap<K, V, Hashing>;
pub(super) type Hashing = BuildHasherDefault<WordHasher>;

/// The standard hasher is several times slower on keys that are a few addresses.
#[derive(Default)]
pub(crate) struct WordHasher(u64);

impl Hasher for WordHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

const SHARDS: usize = 32;

pub(super) struct Store<T: 'static>([Mutex<HashSet<&'static T, Hashing>>; SHARDS]);

impl<T: Eq + Hash> Store<T> {
    pub(super) const fn new() -> Self {
        Self([const { Mutex::new(HashSet::with_hasher(Hashing::new())) }; SHARDS])
    }

    /// The one stored value that equals this one. The hash only says where to look for it.
    pub(super) fn share(&self, value: T) -> Shared<T> {
        let shard = (Hashing::new().hash_one(&value) >> 40) as usize % SHARDS;
        let mut stored = self.0[shard].lock().unwrap_or_else(PoisonError::into_inner);
        Shared(stored.get(&value).copied().unwrap_or_else(|| {
            let value = Box::leak(Box::new(value));
            stored.insert(value);
            value
        }))
    }
}

/// A stored value. Equal values are stored once, so they are compared by address.
pub(super) struct Shared<T: 'static>(pub(super) &'static T);

impl<T> Shared<T> {
    pub(super) fn address(self) -> usize {
        std::ptr::from_ref(self.0).addr()
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Shared<T> {}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.address());
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}
