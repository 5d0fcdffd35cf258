% Finds a firing sequence step by step, as Fig. 2 of the paper does, for any number of tokens.
%
% Reads    transition(T), takes(T,P,N), gives(T,P,N), inhibits(T,P,N), resets(T,P), tokens(P,N,0),
%          most(N): no place gets more tokens, capacity(P,N), goal(P), endsWith(P,N), wanted(T), avoided(T)
% Derives  fire(T,K)

touches(T,P) :- takes(T,P,_).
touches(T,P) :- gives(T,P,_).
touches(T,P) :- inhibits(T,P,_).
touches(T,P) :- resets(T,P).
change(T,P,D) :- touches(T,P), not resets(T,P), D = #sum { N,in : gives(T,P,N); -N,out : takes(T,P,N) }.
refill(T,P,D) :- resets(T,P), D = #sum { N : gives(T,P,N) }.

#show fire/2.

#program step(k).

% Transitions that touch different places may fire in the same step.
{ fire(T,k) : transition(T) }.
:- touches(_,P), 2 { fire(T,k) : touches(T,P) }.
:- not fire(_,k).

:- fire(T,k), takes(T,P,N), tokens(P,M,k-1), M < N.
:- fire(T,k), inhibits(T,P,N), tokens(P,M,k-1), M >= N.
:- fire(T,k), change(T,P,D), tokens(P,M,k-1), most(N), M+D > N.

touched(P,k) :- fire(T,k), touches(T,P).
tokens(P,M+D,k) :- fire(T,k), change(T,P,D), tokens(P,M,k-1), most(N), 0 <= M+D, M+D <= N.
tokens(P,D,k)   :- fire(T,k), refill(T,P,D).
tokens(P,M,k)   :- tokens(P,M,k-1), not touched(P,k).
:- capacity(P,N), tokens(P,M,k), M > N.

#minimize { 1@1,T,k : fire(T,k), avoided(T); 1@0,T,k : fire(T,k) }.

#external last(k).
reached(k) :- goal(P), tokens(P,N,k), N > 0.
:- last(k), not reached(k).
:- last(k), endsWith(P,N), not tokens(P,N,k).
:- last(k), wanted(T), not fire(T,_).
