% Written by omqx 0.1.0, with the compact rewriting.
% Query: q(?x) :- lasts(?x, "P12M"^^xsd:duration)
% Closed: nothing
% Target: clingo. Get the facts from `omqx facts`, and run:
%     clingo 0 --enum-mode=cautious --quiet=1 -Wnone program.lp facts.lp
% The certain answers are the cautious consequences of answer/1.
% If there is no stable model, the input is inconsistent.

% the query
answer(X) :- d_lasts(X,Y), named(X), same_value("'P12M'http://www.w3.org/2001/XMLSchema#duration",Y).

% literals are compared by value
same_value(Y,Y) :- d_lasts(X,Y).
same_value(Z,Y) :- d_lasts(X,Y), canonical(Y,Z).
same_value(Z,Y) :- d_lasts(X,Y), canonical(Z,Y).
same_value(V,Y) :- d_lasts(X,Y), canonical(Y,Z), canonical(V,Z).

% an answer holds under all its names
answer(Y) :- answer(X1), alias(X1,Y).

% the individuals
:- different(X,X).

% a blank node may be an element of its own, or the same as another
stands_for(X,X) :- blank(X).

#show answer/1.
