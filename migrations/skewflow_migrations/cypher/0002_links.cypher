// From this schema on a run has SOLVES, AT, THROUGH and STEP, which an older release would not erase.
// A catalogue's own runs get what they lack when it is next opened: see its migration 0006.

CREATE INDEX skewflow_root_id IF NOT EXISTS
FOR (r:SkewflowRoot) ON (r.id);
