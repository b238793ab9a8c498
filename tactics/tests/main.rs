//! Tests through the public interface.

mod trial;
