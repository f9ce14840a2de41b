package behaviour;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.io.IOException;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** One request, which gives up after 30 s. */
final class NettyClient {
    private NettyClient() {}

    static int get(EventLoopGroup loops, URI uri) throws IOException, InterruptedException {
        CompletableFuture<Integer> status = new CompletableFuture<>();
        ChannelHandler receiver = new SimpleChannelInboundHandler<FullHttpResponse>() {
            @Override
            protected void channelRead0(ChannelHandlerContext context, FullHttpResponse response) {
                status.complete(response.status().code());
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
                status.completeExceptionally(failure);
            }
        };
        Channel channel = new Bootstrap()
                .group(loops)
                .channel(NioSocketChannel.class)
                .handler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel fresh) {
                        fresh.pipeline()
                                .addLast(
                                        new ReadTimeoutHandler(30),
                                        new HttpClientCodec(),
                                        new HttpObjectAggregator(1000),
                                        receiver);
                    }
                })
                .connect(uri.getHost(), uri.getPort())
                .sync()
                .channel();
        try {
            channel.writeAndFlush(new DefaultFullHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.GET, "/"))
                    .sync();
            return status.get();
        } catch (ExecutionException e) {
            throw new IOException(e.getCause());
        } finally {
            channel.close().sync();
        }
    }
}
