package dev.fermata.probes.internal.timeline;

import java.util.List;

/**
 * What some coroutines and threads did over a stretch of time.
 *
 * @param lanes a parent before its children, and siblings by their launch
 * @param spans by their start. Those of one lane do not overlap.
 * @param marks by their moment
 */
public record Timeline(RecordingMetadata header, List<Lane> lanes, List<Span> spans, List<Mark> marks) {}
