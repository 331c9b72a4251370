# Dependent rounding in floats, by the line protocol. With the argument "swapped", α and β are exchanged.
use strict;
use warnings;
$| = 1;
my $swapped = @ARGV;

sub trail {
    my ($ends, @floating) = @_;
    my %at;
    for my $e (@floating) { push @{ $at{$_} }, $e for @{ $ends->[$e] } }
    my ($node) = sort { @{ $at{$a} } <=> @{ $at{$b} } or $a cmp $b } keys %at;
    my (@path, %place);
    until (exists $place{$node}) {
        $place{$node} = @path;
        my ($edge) = grep { !@path or $_ != $path[-1] } @{ $at{$node} };
        return @path unless defined $edge;
        push @path, $edge;
        ($node) = grep { $_ ne $node } @{ $ends->[$edge] };
    }
    return @path[ $place{$node} .. $#path ];
}

while (my $line = <STDIN>) {
    my (@ends, @start, @samples);
    while ($line =~ /"left": "([^"]+)", "right": "([^"]+)", "x": "(\d+)\/?(\d*)"/g) {
        push @ends, [ "L$1", "R$2" ];
        push @start, $3 / ($4 || 1);
    }
    my ($seed, $count) = $line =~ /"seed": (\d+), "samples": (\d+)/;
    srand $seed;
    for (1 .. $count) {
        my @x = @start;
        while (my @floating = grep { $x[$_] > 1e-10 and $x[$_] < 1 - 1e-10 } 0 .. $#x) {
            my @path = trail(\@ends, @floating);
            my ($alpha, $beta) = (1, 1);
            for my $turn (0 .. $#path) {
                my $room = $turn % 2 ? $x[ $path[$turn] ] : 1 - $x[ $path[$turn] ];
                $alpha = $room    if $room < $alpha;
                $beta  = 1 - $room if 1 - $room < $beta;
            }
            my $step = rand($alpha + $beta) < ($swapped ? $alpha : $beta) ? $alpha : -$beta;
            $x[ $path[$_] ] += $_ % 2 ? -$step : $step for 0 .. $#path;
        }
        push @samples, '[' . join(',', map { $_ > 0.5 ? 1 : 0 } @x) . ']';
    }
    print '{"samples": [', join(',', @samples), "]}\n";
}
