package dev.fermata.http;

/**
 * How far a download has got.
 *
 * @param totalBytes -1 while the server has not said
 * @param done whether the file is in place
 */
public record DownloadProgress(long bytesRead, long totalBytes, boolean done) {}
