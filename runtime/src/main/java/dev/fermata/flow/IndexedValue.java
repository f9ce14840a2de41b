package dev.fermata.flow;

import org.jspecify.annotations.Nullable;

/** A value of a flow with its place there, counted from zero. */
public record IndexedValue<T extends @Nullable Object>(int index, T value) {}
