//! Any mapping of the problem format, key by key.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Keys of the problem format with their new values. `null` takes a key away.
pub type Keys = serde_json::Map<String, Value>;

/// The keys that a mapping states.
pub fn keys_of(mapping: &impl Serialize) -> Keys {
    match serde_json::to_value(mapping) {
        Ok(Value::Object(keys)) => keys,
        _ => Keys::new(),
    }
}

/// The same mapping with these keys changed.
pub fn with_keys<T: Serialize + DeserializeOwned>(mapping: &T, changes: &Keys) -> Result<T, String> {
    let mut keys = keys_of(mapping);
    for (key, value) in changes {
        if value.is_null() {
            keys.shift_remove(key);
        } else {
            keys.insert(key.clone(), value.clone());
        }
    }
    serde_json::from_value(Value::Object(keys)).map_err(|error| error.to_string())
}
